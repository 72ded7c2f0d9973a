"""Γ over many cases, on local cores or a cluster."""
