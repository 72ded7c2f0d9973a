"""Users' files as a self-contained case, and writing results safely.

The readers have three layers. `tables` turns text into columns, and tells the columns apart. `formats` knows
particular kinds of file. `quantities` turns what those find into levels, soundings, winds and ground, in SI
units.
"""
