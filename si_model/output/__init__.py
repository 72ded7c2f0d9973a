"""Results as datasets, files and pictures."""
