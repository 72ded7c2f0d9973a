"""`run`, `analyse` and `mode`, and the model and its matrices as objects that users hold."""
