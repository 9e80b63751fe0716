"""The pages on which a visitor brings something of their own."""

import pytest

import mse
from mse.analysis.portrait import portrait
from mse.app.draw import plain
from mse.app.fitting import bounded_fit
from mse.assessment.option_values import resolve_options
from mse.assessment.registry import model_named
from mse.core.paths import shipped
from mse.inputs.edit import toml_of
from mse.inputs.policy import Policy
from mse.inputs.toml_file import parse_toml
from mse.reporting.page import page_of
from mse.tables.source import TableFile
from tests.app.test_pages import opened, shown


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


@pytest.mark.parametrize("scenario", shipped("scenarios"))
def test_the_stock_and_the_fit_open_for_each_scenario(scenario):
    app = opened("stock", scenario=scenario)
    assert "These animals live" in shown(app) and len(app.get("vega_lite_chart")) == 5
    assert shown(opened("fit", scenario=scenario))
    loaded = mse.load_scenario(scenario)
    assert mse.load_scenario(parse_toml(toml_of(loaded), "")).model_dump() == loaded.model_dump()


def test_the_portrait_of_the_worked_example(worked):
    tables = portrait(mse.load_scenario(worked), Policy(name="now", f_month=0.3, min_weight_g=500))
    # April's hatch is the strongest. At three months it has met only natural mortality, and weighs 50 g each.
    assert tables["cohort"]["biomass_kg"][3] == pytest.approx(50 * 2.718281828**-0.3)
    assert tables["hatching"]["value"][3] == pytest.approx(1.7 / 12.5)


def test_an_edit_makes_a_scenario_for_this_visitor_alone():
    app = opened("stock")
    app.number_input[0].set_value(-1.0)
    assert "natural" in press(app, "Use this value").error[0].value and app.number_input[0].value == -1
    app.number_input[0].set_value(0.3)
    app.number_input[1].set_value(0.3)
    assert shown(press(app, "Use this value"))
    scenario = app.session_state["own scenario"]
    assert (
        scenario.stock.natural_mortality == 0.3
        and scenario.origin_of("stock.natural_mortality").kind == "assumed"
    )
    assert app.selectbox[0].value == "own"
    first_page = opened()
    first_page.session_state["own scenario"] = scenario
    assert shown(first_page.run().selectbox[0].set_value("own").run())
    assert opened(scenario="own").selectbox[0].value == "mauritania"


def test_the_example_fit_is_that_of_the_command_line_and_can_be_used():
    app = opened("fit", model="maturity")
    assert shown(app) == plain(page_of(mse.fit("maturity", "data/examples/maturity.csv")).finding)
    assert app.code[0].value == "mse fit maturity data/examples/maturity.csv"
    assert (
        shown(press(app, "Use this fit"))
        and "conditioned on maturity.csv" in app.session_state["own scenario"].name
    )


def test_a_bad_table_gets_the_readers_message_and_the_control_that_settles_it():
    app = opened("fit")
    app.session_state["table"] = TableFile("mine.csv", b"day;catch;effort\n1;9.000;1\n2;8.000;1\n3;7.100;1")
    assert "ambiguous" in app.run().error[0].value
    app.selectbox(key="read mine.csv decimal").set_value("comma").run()
    assert "stock at the start" in shown(press(app, "Fit"))


def test_a_fit_is_bounded():
    with pytest.raises(mse.InputError, match="over the limit"):
        bounded_fit("two-stage", TableFile("t.csv", b"year,catch_t\n" + b"1,1\n" * 99), {}, {})


def test_a_cohort_fit_asks_for_todays_dates_and_measures(monkeypatch):
    asked = {}

    def refuse(model, file, reading, options, progress):
        asked.update(options)
        raise mse.InputError("Not fitted.")

    monkeypatch.setattr("mse.app.fitting.bounded_fit", refuse)
    app = opened("fit", model="cohort")
    app.text_input(key="option cohort False closed").set_value("16 May to 30 June")
    app.text_input(key="option cohort False length_weight").set_value("0.00075, 3")
    app.number_input(key="option cohort False trips").set_value(4000.0)
    next(button for button in app.button if button.label == "Fit").click().run()
    options = resolve_options(model_named("cohort"), None, asked)
    assert (options.calendar.label, options.length_weight, options.trips) == (
        "16 May–30 Jun",
        (0.00075, 3),
        4000,
    )
