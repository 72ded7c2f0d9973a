"""`check`: whether each domain of a WRF run will blow up, where, why, and what to set."""
