"""Particular kinds of file, such as netCDF, JSON and namelists. Each gives its numbers as written."""
