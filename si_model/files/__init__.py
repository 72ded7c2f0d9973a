"""Users' files, as plain arrays. There are three layers, and each imports only from those before it.

`tables` turns text into columns, and tells the columns apart. `formats` knows particular kinds of file.
`quantities` turns what those find into levels, soundings, winds and ground, in SI units.
"""
