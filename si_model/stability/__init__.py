"""The routes to Γ. `flat` and `terrain` each know which of them to take over their ground."""
