"""All that is WRF's: its runs, and the commands that import and check them. docs/wrf.md is the manual."""
