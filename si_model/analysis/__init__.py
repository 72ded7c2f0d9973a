"""The routes to Γ, and the verdict. A `Routes` object knows which routes to take for a case."""
