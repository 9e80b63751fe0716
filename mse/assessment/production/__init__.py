"""Surplus production models."""

from mse.assessment.registry import AppOption, Example, InApp, Model
from mse.core.messages import translatable
from mse.tables.roles import SERIES_ROLES

MODEL = Model(
    __name__,
    about=translatable("Schaefer, Fox and Pella–Tomlinson surplus production."),
    order=70,
    roles=(*SERIES_ROLES, "index_se", "biomass_t", "biomass_kg", "biomass_se_t", "biomass_se_kg"),
    example=Example("production.csv"),
    app=InApp(
        options=(AppOption("shape", choices=("schaefer", "fox", "pella-tomlinson")), AppOption("error")),
        most_rows=150,
    ),
)
