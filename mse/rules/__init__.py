"""Harvest rules: observations in, advice out."""
