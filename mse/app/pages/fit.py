"""Fit my data: from a visitor's table to a scenario of their own."""

import threading
from collections.abc import Mapping

import streamlit as st

from mse.api.condition import condition
from mse.app import state, work
from mse.app.draw import draw_page, draw_result, plain
from mse.app.fit_controls import option_controls, reading_controls
from mse.app.fitting import bounded_fit, example_file, fit_command
from mse.app.result_page import ResultPage
from mse.assessment.registry import Model, model_named, models
from mse.core.messages import tr
from mse.core.result import Result
from mse.tables.read import ReadOptions
from mse.tables.source import TableFile

_FIRST_MODEL = "leslie"


def _choose_model() -> Model:
    name = st.selectbox(
        tr("Model"),
        list(models()),
        format_func=lambda name: f"{name}: {tr(models()[name].about)}",
        key=state.kept_among("model", list(models()), _FIRST_MODEL),
    )
    return model_named(name)


def _keep_upload() -> None:
    upload = st.session_state["upload"]
    st.session_state["table"] = TableFile(upload.name, upload.getvalue()) if upload else None
    st.session_state.pop("fitted", None)


def _offer_fit(model: Model, own_file: TableFile | None) -> str | None:
    """Draw the controls, and fit if asked. Returns the command for the choices made, if there is a table to fit."""
    file = own_file or example_file(model)
    if file is None:
        st.caption(tr("This model has no example. Upload a table to fit it."))
        return None
    example = None if own_file else model.example
    if example:
        st.caption(plain(tr("Until you upload one, this is a simulated example.")))
    else:
        st.caption(plain(tr("Using {name}.", name=file.name)))

    reading = reading_controls(file, model.roles, example.where if example else "", f"read {file.name}")
    title = tr("Your fishery") if model.app.asks_about_fishery else tr("Expert settings")
    with st.expander(title, expanded=model.app.asks_about_fishery):
        preset = example.options if example else {}
        options = option_controls(model, preset, f"option {model.name} {bool(own_file)}")
    if reading is None:
        return None

    command = fit_command(model.name, file.name, reading, options)
    if example and model.app.is_instant:
        st.session_state["fitted"] = command, work.private(_fit_example, model.name, reading, options)
    elif st.button(tr("Fit"), type="primary"):
        st.session_state["fitted"] = command, _fit_with_progress(model, file, reading, options)
    return command


def _fit_example(model: str, reading: ReadOptions, options: Mapping[str, object]) -> ResultPage:
    file = example_file(model_named(model))
    assert file is not None
    return bounded_fit(model, file, reading, options)


def _fit_with_progress(
    model: Model, file: TableFile, reading: ReadOptions, options: Mapping[str, object]
) -> ResultPage:
    bar = st.progress(0.0, tr("Fitting. A Bayesian model takes up to a minute the first time."))
    page_thread = threading.current_thread()

    def show(done: int, total: int) -> None:
        # Chains report from other threads, which may not draw.
        if threading.current_thread() is page_thread:
            bar.progress(done / total, tr("Fitting…"))

    with st.spinner(tr("Working…"), show_time=True):
        fitted = bounded_fit(model.name, file, reading, options, show)
    bar.empty()
    return fitted


def _offer_to_use(fit: Result) -> None:
    st.subheader(tr("Use this fit on the other pages"), anchor=False)
    model = model_named(fit.record["inputs"]["model"])
    if model.next_step:
        st.caption(tr(model.next_step))
        for name, text in fit.files.items():
            st.download_button(name, text, name, on_click="ignore", icon=":material/download:")
    elif not (model.has_module("condition") and fit.facts["usable"]):
        st.caption(tr("This fit has nothing that a monthly scenario can take."))
    elif "scenario" not in fit.facts:
        _offer_to_condition(fit)
    elif st.button(tr("Use this fit"), type="primary"):
        state.use_own(fit.facts["scenario"])
        _say_in_use()


def _offer_to_condition(fit: Result) -> None:
    st.caption(tr("It changes a copy of this scenario. Choose the one that is most like your stock."))
    chosen = state.choose_scenario()
    if st.button(tr("Use this fit"), type="primary"):
        with st.spinner(tr("Setting the scenario beside your data…")), work.turn():
            conditioned = ResultPage.of(condition(chosen.scenario, fit, policies=chosen.policies("run")))
        st.session_state["conditioned"] = conditioned
        state.use_own(conditioned.result.facts["scenario"])
        st.rerun()
    if chosen.own and "conditioned" in st.session_state:
        _say_in_use()
        conditioned = st.session_state["conditioned"]
        draw_page(conditioned.page)


def _say_in_use() -> None:
    st.success(tr("The other pages now use your scenario. Download it under “The stock” to keep it."))


def _draw() -> None:
    st.title(tr("Fit my data"), anchor=False)
    st.caption(
        tr(
            "A fit estimates the stock behind your catches, with its uncertainty. "
            "Your file stays in this session alone."
        )
    )
    model = _choose_model()
    st.file_uploader(tr("Your table: CSV, text, Excel or OpenDocument"), key="upload", on_change=_keep_upload)
    command = _offer_fit(model, st.session_state.get("table"))
    if "fitted" in st.session_state:
        made_by, fitted = st.session_state["fitted"]
        if command is None:
            st.warning(tr("Below is your earlier fit."))
        elif made_by != command:
            st.warning(tr("Below is your earlier fit. Press Fit to use the choices above."))
        draw_result(fitted, made_by)
        _offer_to_use(fitted.result)


_draw()
