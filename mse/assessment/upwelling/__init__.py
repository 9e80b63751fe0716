"""The seasonal cycle of upwelling, and how it varies from year to year."""

from mse.assessment.registry import AppOption, Example, InApp, Model
from mse.core.messages import translatable

MODEL = Model(
    __name__,
    about=translatable("A lognormal index for each calendar month."),
    order=100,
    roles=("date", "year", "month", "upwelling"),
    example=Example("upwelling.csv"),
    app=InApp(options=(AppOption("floor"),), is_instant=True),
)
