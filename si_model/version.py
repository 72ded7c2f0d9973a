"""The release number, and the version of the netCDF layout (docs/results.md)."""

__version__ = "0.8.0"
FORMAT_VERSION = 8
