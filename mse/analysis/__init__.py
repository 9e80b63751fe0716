"""From the engine's draws to the numbers that a decision needs."""
