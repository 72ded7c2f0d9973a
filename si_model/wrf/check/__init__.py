"""`check`: whether a WRF run will start, whether each domain will blow up, where, why, and what to set."""
