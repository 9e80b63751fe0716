import socket
import tomllib
from functools import reduce
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

import mse
from mse.app.draw import plain
from mse.cli.app import SETTINGS
from mse.results.wording import change

ROOT = Path(__file__).parents[1]


@pytest.fixture
def app():
    return AppTest.from_file(str(ROOT / "app.py"), default_timeout=120).run()


def test_each_scenario_opens_on_its_reference_with_every_chart(app):
    for index in range(len(app.selectbox[0].options)):
        app.selectbox[0].select_index(index).run()
        assert not app.exception
        assert not app.error
        assert [metric.value for metric in app.metric] == ["0%"] * 3
        assert len(app.get("vega_lite_chart")) == 5


def test_the_numbers_are_those_of_the_grid(app):
    app.selectbox[0].set_value("mauritania").run()
    app.button_group[0].set_value([10, 11])
    app.slider[0].set_value(1000.0)
    app.slider[1].set_value(0.5).run()
    rows = mse.grid("mauritania").query(
        "min_weight_g == 1000 and closed_months == '10 11' and f_month == 0.5"
    )
    relative = rows.set_index("metric")["relative"]
    assert [metric.value for metric in app.metric] == [
        change(relative[m]) for m in ("value", "yield_t", "spawners")
    ]


def test_closing_every_month_loses_the_whole_catch(app):
    app.button_group[0].set_value(list(range(1, 13))).run()
    assert [metric.value for metric in app.metric][:2] == ["−100%"] * 2


def test_text_is_not_markdown():
    assert plain("*a* $1 [b](c)") == r"\*a\* \$1 \[b\]\(c\)"


def test_both_ways_to_start_are_private_and_alike(command, monkeypatch):
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text(encoding="utf-8"))
    for key, value in SETTINGS.items():
        assert str(reduce(dict.get, key.split("."), config)).lower() == value.lower()
    assert config["server"]["address"] == "localhost"

    arguments = []
    monkeypatch.setattr("streamlit.web.cli.main.main", arguments.extend)
    monkeypatch.setattr("mse.cli.app._check_address", lambda host, port: None)
    assert command("app")[0] == 0
    assert Path(arguments[1]).is_file()
    assert {"--server.address=localhost", "--browser.gatherUsageStats=false"} <= set(arguments)


def test_a_busy_port_is_one_message(command):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        status, _, error = command("app", "--port", busy.getsockname()[1])
    assert status == 2
    assert "Give a free port" in error
