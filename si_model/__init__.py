"""si-model."""
