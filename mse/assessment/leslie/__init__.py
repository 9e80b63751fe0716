"""Leslie's depletion model."""

from mse.assessment.registry import AppOption, Example, InApp, Model
from mse.core.messages import translatable
from mse.tables.roles import SERIES_ROLES

MODEL = Model(
    __name__,
    about=translatable("Catch rate against cumulative catch."),
    order=20,
    roles=SERIES_ROLES,
    example=Example("leslie.csv"),
    app=InApp(
        options=(AppOption("ricker"), AppOption("natural_mortality"), AppOption("step")), is_instant=True
    ),
)
