"""The generalized depletion model."""

from mse.assessment.registry import AppOption, Example, InApp, Model
from mse.core.messages import translatable
from mse.tables.roles import SERIES_ROLES

MODEL = Model(
    __name__,
    about=translatable("Weekly or daily depletion with recruitment and emigration pulses."),
    order=50,
    roles=SERIES_ROLES,
    example=Example(
        "generalized_weekly.csv",
        where="season==2002",
        options={"emigrations": 1, "natural_mortality": 0.023, "beta": 1.0},
    ),
    app=InApp(
        options=(
            AppOption("likelihood"),
            AppOption("recruitments", most=2),
            AppOption("emigrations", most=2),
            AppOption("natural_mortality"),
            AppOption("beta"),
            AppOption("step"),
        ),
        most_rows=400,
    ),
)
