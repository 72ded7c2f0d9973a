"""The slice model: compiled kernels, the stepping loop, initial states and measured growth."""
