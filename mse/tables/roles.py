"""What a column is for, and the headers that say so."""

import re

ROLES: dict[str, tuple[str, ...]] = {
    "date": (),
    "year": ("yr",),
    "month": (),
    "week": (),
    "day": ("day_of_year",),
    "season": (),
    "catch": (),
    "catch_n": (),
    "catch_kg": (),
    "catch_t": (),
    "mean_weight_kg": (),
    "mean_weight_g": (),
    "effort": (),
    "index": ("cpue",),
    "july_survey": (),
    "october_survey": (),
    "lpue": (),
    "spawners": (),
    "recruits": (),
    "weight_g": (),
    "sex": (),
    "mature": ("maturity",),
    "upwelling": (),
}


def key_of(header: str) -> str:
    return re.sub(r"\W+", "_", header.lower()).strip("_")


def role_of(header: str) -> str:
    """The role that a header names; any other header stands for itself."""
    key = key_of(header)
    if key.startswith("effort_"):
        return "effort"
    return next((role for role, others in ROLES.items() if key in others), key)
