"""The one exception that users see, and the wording that its messages share."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file, the place, what is wrong and what would be right."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of ``known``, or lists them when none is near."""
    options = {option.lower(): option for option in known}
    nearest = get_close_matches(word.lower(), options, n=1, cutoff=0.6)
    if nearest:
        return f"Did you mean '{options[nearest[0]]}'?"
    return f"Use one of: {', '.join(options.values())}."


def require_count(name: str, count: int, least: int = 1) -> None:
    """Refuse an option such as ``draws`` unless it is a whole number of at least ``least``."""
    if isinstance(count, bool) or not hasattr(count, "__index__") or count < least:
        raise InputError(f"{name} is {count!r}; it must be a whole number of at least {least}.")
