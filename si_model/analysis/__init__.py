"""The routes to Γ. A `Routes` object knows which of them to take, over flat ground or over terrain."""
