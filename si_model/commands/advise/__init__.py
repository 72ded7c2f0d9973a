"""Which settings are stable, and what to change."""
