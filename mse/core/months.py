"""The names of the months."""

from mse.core.messages import translatable

MONTH_NAMES = (
    translatable("January"),
    translatable("February"),
    translatable("March"),
    translatable("April"),
    translatable("May"),
    translatable("June"),
    translatable("July"),
    translatable("August"),
    translatable("September"),
    translatable("October"),
    translatable("November"),
    translatable("December"),
)
"""In English. Pass one to ``tr`` to show it."""
SHORT_NAMES = tuple(name[:3] for name in MONTH_NAMES)
