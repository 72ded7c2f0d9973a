"""Predicted growth: analytic roots, the amplification matrix, and what is built on them."""
