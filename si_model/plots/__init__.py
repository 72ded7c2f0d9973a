"""A picture for each kind of result."""
