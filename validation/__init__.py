"""The cross-checks (`python -m validation`) and the benchmark."""
