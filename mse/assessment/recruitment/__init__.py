"""Stock–recruit curves, fitted to yearly spawners and recruits."""

from mse.assessment.registry import AppOption, Example, InApp, Model
from mse.core.messages import translatable

MODEL = Model(
    __name__,
    about=translatable("Stock–recruit curves."),
    order=80,
    roles=("year", "season", "spawners", "recruits", "spawners_se", "recruits_se", "covariance"),
    example=Example("recruitment.csv", options={"recruit_lag": 1, "unit": 1000.0}),
    app=InApp(options=(AppOption("curve"), AppOption("recruit_lag"), AppOption("unit")), most_rows=150),
)
