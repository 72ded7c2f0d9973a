"""The growth in another model's output, against the prediction."""
