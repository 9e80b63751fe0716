"""The names that a grid gives its policies."""


def level_text(level: float, by_effort: bool) -> str:
    """``F 0.3`` or ``effort 0.8``, as it stands in the name of a grid's policy."""
    return f"{'effort' if by_effort else 'F'} {level:.12g}"


def policy_name(
    min_weight_g: float,
    closure: str,
    level: float,
    by_effort: bool = False,
    measures: str = "",
    min_length_mm: float | None = None,
) -> str:
    """From the labels of its calendar and its further measures. Results store it, so it is not translated."""
    return name_before_level(min_weight_g, closure, measures, min_length_mm) + level_text(level, by_effort)


def name_before_level(min_weight_g: float, closure: str, measures: str, min_length_mm: float | None) -> str:
    """The start of a ``policy_name``, which a grid's levels share."""
    closed = "no closure" if closure == "none" else f"closed {closure}"
    further = f"{measures}, " if measures else ""
    size = f"{min_weight_g:.12g} g" if min_length_mm is None else f"{min_length_mm:.12g} mm"
    return f"{size}, {closed}, {further}"
