"""Levels and the two states (actual and reference) on them."""
