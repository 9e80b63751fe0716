"""The Bayesian state-space depletion model."""

from mse.assessment.registry import AppOption, Example, InApp, Model
from mse.core.messages import translatable
from mse.tables.roles import SERIES_ROLES

MODEL = Model(
    __name__,
    about=translatable("Bayesian state-space depletion with two pulses, for one season or many."),
    order=40,
    roles=SERIES_ROLES,
    example=Example("morocco-season.csv"),
    app=InApp(
        options=(
            AppOption("natural_mortality"),
            AppOption("hierarchy"),
            AppOption("first_month"),
            AppOption("last_month"),
            AppOption("step"),
        ),
        most_rows=400,
    ),
)
