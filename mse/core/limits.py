"""The most that is accepted, set well above real use. Each is checked before the memory is taken."""

from mse.core.errors import InputError

TABLE_BYTES = 200_000_000
UNPACKED_BYTES = 500_000_000
ROWS = 3_000_000
COLUMNS = 2_000
CELLS = 20_000_000
TOML_BYTES = 10_000_000
NESTING = 30

POLICIES = 2_000_000
LIFE_TABLE_CELLS = 50_000_000
"""Draws × seasons × groups × ages."""
POLICY_DRAWS = 20_000_000_000
RUN_POLICIES = 10_000
YEARS = 1_000
POLICY_REPLICATE_YEARS = 30_000_000


def require_within(where: str, what: str, size: int, limit: int, fix: str) -> None:
    if size > limit:
        raise InputError(f"{where}: {size:,} {what} is over the limit of {limit:,}. {fix}")


VESSEL_YEARS = 30_000_000
SWEEP_CELLS = 1_000_000
