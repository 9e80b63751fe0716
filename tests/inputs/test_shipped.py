"""Example tables and priors can be listed and copied from any folder."""

import tomllib
from pathlib import Path

import pandas as pd
import pytest

import mse
from mse.core.paths import shipped_folder

DATA = shipped_folder("data")
TABLES = sorted(path.name for path in (DATA / "examples").glob("*.csv"))
PRIORS = sorted(path.stem for path in (DATA / "priors").glob("*.toml"))


def test_every_shipped_file_is_listed_once_with_a_description():
    listed = mse.list_shipped()
    assert list(listed) == ["name", "kind", "description"]
    assert listed["kind"].unique().tolist() == [
        "species", "scenario", "policy set", "study", "sweep", "priors", "example table",
    ]  # fmt: skip
    assert listed["name"].is_unique
    assert listed["description"].str.fullmatch(".+").all()
    tables = listed.query("kind == 'example table'")
    assert tables["name"].tolist() == TABLES
    assert tables["description"].str.startswith("Simulated").all()
    assert listed.query("kind == 'priors'")["name"].tolist() == PRIORS


def test_no_description_outlives_its_file():
    described = tomllib.loads((DATA / "descriptions.toml").read_text(encoding="utf-8"))
    assert (sorted(described["examples"]), sorted(described["priors"])) == (TABLES, PRIORS)


@pytest.mark.parametrize("name", TABLES)
def test_a_table_is_copied_under_its_own_name_and_then_read(command, name):
    status, printed, _ = command("new", name, "--from", name)
    assert status == 0 and "simulated" in printed
    assert Path(name).read_bytes() == (DATA / "examples" / name).read_bytes()
    assert f"{len(pd.read_csv(name)):,} rows" in mse.check(name).attrs["verdict"]


@pytest.mark.parametrize("name", PRIORS)
def test_priors_are_copied_and_sent_to_the_fit(command, name):
    status, printed, _ = command("new", "mine.toml", "--from", name)
    assert status == 0 and "--priors" in printed
    assert Path("mine.toml").read_bytes() == (DATA / "priors" / f"{name}.toml").read_bytes()
    for file in (name, "mine.toml"):
        with pytest.raises(mse.InputError, match="--priors"):
            mse.check(file)


def test_the_list_command_shows_them(command):
    printed = command("list")[1]
    assert [name for name in TABLES + PRIORS if name not in printed] == []


def test_a_table_can_be_copied_by_the_path_that_the_manual_gives(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert len(pd.read_csv(mse.new("in/mine.csv", "data/examples/leslie.csv"))) == 20


@pytest.mark.parametrize(
    ("path", "template", "says"),
    [
        ("mine.toml", "leslie.csv", "ends in .csv"),
        ("mine", "leslie.csv", "ends in .csv"),
        ("mine.csv", "leslie", "Did you mean 'leslie.csv'"),
        ("taken.csv", "leslie.csv", "already exists"),
    ],
)
def test_a_refused_copy_writes_nothing(tmp_path, path, template, says):
    (tmp_path / "taken.csv").write_bytes(b"mine")
    with pytest.raises(mse.InputError, match=says):
        mse.new(tmp_path / path, template)
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == {"taken.csv": b"mine"}


def test_simulated_data_never_stand_in_for_a_missing_table_of_the_same_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(mse.InputError, match="cannot be read"):
        mse.check("production.csv")
