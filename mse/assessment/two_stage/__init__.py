"""The two-stage biomass model."""

from mse.assessment.registry import AppOption, Example, InApp, Model
from mse.core.messages import translatable
from mse.tables.roles import CATCH_ROLES, TIME_ROLES

MODEL = Model(
    __name__,
    about=translatable("Bayesian two-stage biomass, from yearly catch, surveys and LPUE."),
    order=60,
    roles=(*TIME_ROLES, *CATCH_ROLES, "july_survey", "october_survey", "lpue"),
    example=Example("two-stage.csv"),
    app=InApp(options=(AppOption("survey_only"),), most_rows=80),
)
