"""The settings of WRF. docs/wrf.md has their meanings."""
