"""The numba code, and the tables of coefficients that it reads."""
