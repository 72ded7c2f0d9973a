"""Results as datasets, and writing them safely."""
