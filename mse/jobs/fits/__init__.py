"""One module for each model of ``mse fit``: its options, and the way from a table to its estimator and back."""
