import tomllib
from pathlib import Path

import pytest

from mse.cli import main

DATA = Path(__file__).parent / "data"
REAL_DATA = Path(__file__).parents[2] / "shared" / "data" / "real"


@pytest.fixture
def worked():
    """The worked example as a document that a test may change."""
    return tomllib.loads((DATA / "worked-example.toml").read_text(encoding="utf-8"))


@pytest.fixture
def real_data():
    """Other people's data, which cannot ship with the project."""
    if not REAL_DATA.is_dir():
        pytest.skip("third-party data is not beside the checkout")
    return REAL_DATA


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run `mse ...` in an empty folder; returns the exit status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run
