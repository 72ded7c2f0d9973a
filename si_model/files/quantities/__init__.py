"""Levels, soundings, winds and ground from any kind of file, checked and in SI units."""
