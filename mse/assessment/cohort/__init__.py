"""The simulator's own monthly cohort model, fitted by sequential Monte Carlo."""

from mse.assessment.registry import AppOption, Example, InApp, Model
from mse.core.messages import translatable
from mse.tables.roles import SERIES_ROLES

MODEL = Model(
    __name__,
    about=translatable("The simulator's own monthly cohorts, from catch and whatever else there is."),
    order=10,
    roles=(*SERIES_ROLES, "value", "price", "grade", "n_weighed", "min_weight_g", "upwelling"),
    example=Example("octopus-landings.csv", options={"species": "octopus-vulgaris", "min_weight": 750.0}),
    app=InApp(
        options=(
            AppOption("species", choices="species"),
            AppOption("min_weight"),
            AppOption("closed_months", choices="months"),
            AppOption("closed", most=200),
            AppOption("days_per_week"),
            AppOption("vessels"),
            AppOption("trip_limit"),
            AppOption("trips"),
            AppOption("trip_cv"),
            AppOption("max_weight"),
            AppOption("min_length"),
            AppOption("length_weight", most=40),
            AppOption("mean_weight"),
            AppOption("price"),
            AppOption("grades", most=400),
            AppOption("standardise"),
        ),
        most_rows=400,
        asks_about_fishery=True,
    ),
)
