"""Defaults that the functions, the command line and the app share."""

SEED = 1
DRAWS = 2000
