"""Results, their folders and their reports."""
