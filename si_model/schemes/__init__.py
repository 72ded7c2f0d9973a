"""The time schemes: each family as one plain function in `steps`, and each named scheme as coefficients."""
