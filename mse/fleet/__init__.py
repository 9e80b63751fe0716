"""Vessels as Mesa agents. They decide how much to fish; the engine does the biology."""
