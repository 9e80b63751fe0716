"""The maturity ogive."""

from mse.assessment.registry import AppOption, Example, InApp, Model
from mse.core.messages import translatable

MODEL = Model(
    __name__,
    about=translatable("Logistic maturity at weight, by sex."),
    order=90,
    roles=("weight_g", "sex", "mature"),
    example=Example("maturity.csv"),
    app=InApp(options=(AppOption("female"), AppOption("male")), is_instant=True),
)
