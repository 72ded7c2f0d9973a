"""Text and tables: decoding a file, cutting it into cells, and telling which column holds what."""
