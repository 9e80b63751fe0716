"""Growth, maturity, fishing and the market: pure functions over arrays."""
