"""Defaults that the functions, the command line and the app share."""

SEED = 1
DRAWS = 2000

# Calibration: the pull toward starting values, and the draws that fit and that score.
PULL = 0.05
FIT_DRAWS = 500
SCORE_DRAWS = 20_000
REPLICATES = 500
YEARS = 30
MAX_F = 2.0
