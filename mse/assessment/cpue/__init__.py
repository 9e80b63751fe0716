"""Catch rates, standardised for changes in the fleet."""

from mse.assessment.registry import AppOption, Example, InApp, Model
from mse.core.messages import translatable

MODEL = Model(
    __name__,
    about=translatable("An index from a logbook: catch rates standardised for vessel, gear and port."),
    order=85,
    example=Example("cpue.csv"),
    app=InApp(options=(AppOption("step"),), most_rows=200_000, fits_every_row=True),
    roles=(
        *("date", "year", "month", "week", "day", "season"),
        *("catch", "catch_n", "catch_kg", "catch_t", "mean_weight_kg", "mean_weight_g", "value", "effort"),
        *("vessel", "gear", "port", "area", "fleet", "trip", "species", "grade"),
    ),
    next_step=translatable(
        "Give its index.csv to `mse advise`, or to `mse fit cohort` or `mse fit depletion` and condition on that fit."
    ),
)
