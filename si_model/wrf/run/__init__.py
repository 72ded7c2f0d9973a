"""Reading a run of WRF: its folder, its netCDF files and its logs, and the case of each domain."""
