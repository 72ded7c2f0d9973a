"""Cross-checks against the paper and AROME (`python -m validation`), and the benchmark."""
