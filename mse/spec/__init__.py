"""Scenarios and policies: validated, immutable, loaded from TOML."""
