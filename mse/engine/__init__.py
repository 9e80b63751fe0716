"""The compiled kernels and what drives them."""
