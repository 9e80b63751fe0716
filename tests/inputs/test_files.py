"""TOML as people type it, limits, users' text, and results that survive."""

import json
import os
import subprocess
import sys
import zipfile

import pandas as pd
import pytest
import xlsxwriter

import mse
from mse.reporting.report import report_html
from tests.conftest import DATA
from tests.random_scenarios import fixed

WORKED = (
    (DATA / "worked-example.toml").read_text(encoding="utf-8").replace("Worked example", "Pêche à Oviedo")
)
POLICIES = 'format = 1\nreference = "a"\n[[policy]]\nname = "a"\nf_month = 0.3\n'
STORED = sorted(path for path in (DATA / "format-1").glob("*") if path.is_dir())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_scenario_from_notepad(tmp_path, encoding):
    typed = (
        WORKED.replace("= 18", "=\u00a018.0")
        .replace("[6, 7, 8,", '["June", "juil.", "agosto",')
        .replace("\n", "\r\n")
    )
    (tmp_path / "s.toml").write_bytes(typed.encode(encoding))
    scenario = mse.load_scenario(tmp_path / "s.toml")
    assert (scenario.name, scenario.stock.lifespan_months) == ("Pêche à Oviedo", 18)
    assert scenario.stock.seasons["warm"].months == (6, 7, 8, 9, 10)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (POLICIES.replace('name = "a"', "name = “a”"), "line 4.*curly quotes"),
        (POLICIES.replace("0.3", "0,3"), "line 5.*decimal point"),
        (POLICIES + "[[grid]]\nf_month = [0,1, 0,2]", "line 7.*decimal commas"),
        (POLICIES + "[[grid]]\nf_month = [0,3]", "line 7.*decimal commas"),
    ],
)
def test_typing_faults_get_the_line_and_the_fix(tmp_path, text, says):
    (tmp_path / "p.toml").write_text(text, encoding="utf-8")
    with pytest.raises(mse.InputError, match=says):
        mse.load_policies(tmp_path / "p.toml")


CAPPED = """
import resource, sys, mse, mse.api.files, mse.api.grid, mse.api.run
resource.setrlimit(resource.RLIMIT_DATA, (3 << 30, 3 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for call in sys.argv[1:]:
    try:
        eval(call)
    except mse.InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the caps on memory and time need Linux")
def test_each_limit_refuses_under_a_cap_on_memory_and_time(tmp_path):
    for name, size in (("big.csv", 5 << 30), ("big.toml", 11_000_000)):
        with (tmp_path / name).open("wb") as file:
            file.truncate(size)
    with (
        zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bomb,
        bomb.open("a.xml", "w") as member,
    ):
        for _ in range(51):
            member.write(bytes(10_000_000))
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "year")
        sheet.write(1_000_000, 16_000, 1)
    texts = {
        "long.csv": "year,catch\n" + "1,1\n" * 3_000_001,
        "wide.csv": "year,catch" + ",x" * 3000 + "\n1,1" + ",1" * 3000,
        "deep.toml": "a = " + "[" * 5000,
        "dotted.toml": "a." * 5000 + "a = 1",
        "many.toml": POLICIES + f'[[grid]]\nclosed_months = "all"\nf_month = {list(range(1000))}',
        "some.toml": POLICIES + f'[[grid]]\nclosed_months = "all"\nf_month = {list(range(100))}',
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    calls = [f"mse.check({path.name!r})" for path in tmp_path.iterdir() if path.name != "some.toml"]
    calls += [f"mse.grid('mauritania', {more})" for more in ("draws=10**9", "'some.toml', draws=10**5")]
    calls += [f"mse.run('mauritania', {more})" for more in ("replicates=10**8", "years=10**6", "'some.toml'")]
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, *calls], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.count("over the limit") == len(calls), done.stdout + done.stderr


def test_names_stay_text(command, worked):
    names = ["=1+1", "{=SUM(1)}", "</script><b>[red]x", "../../up\x1b[2J"]
    result = mse.grid(
        worked | {"name": names[2]},
        fixed(**{name: (n, [], 0.3) for n, name in enumerate(names)}),
        draws=1,
        out="out",
    )
    assert pd.read_csv("out/summary.csv")["policy"][0] == "'=1+1"
    assert mse.load_result("out")["policy"].unique().tolist() == names
    assert "</script><b>" not in report_html(result)
    status, printed, _ = command("repeat", "out")
    assert status == 0 and names[2] in printed and "\x1b" not in printed
    assert command("export", "out")[0] == 0
    with zipfile.ZipFile("out.xlsx") as book:
        assert not any(
            b"<f" + end in book.read(part)
            for part in book.namelist()
            if "worksheets" in part
            for end in (b">", b" ")
        )
    assert (
        pd.read_excel("out.xlsx", "summary", engine="calamine")["policy"].unique().tolist()[:3] == names[:3]
    )


def test_a_stored_rule_runs_only_when_allowed(command):
    mse.run("mauritania", "own-rule", replicates=2, years=2, out="out")
    assert "--allow-code" in command("repeat", "out/run.json")[2]
    assert mse.repeat("out", allow_code=True).equals(mse.load_result("out"))


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_results_of_format_1_open_whole(path):
    result = mse.load_result(path)
    written = pd.read_csv(path / "summary.csv")
    assert (result.job, list(result.columns), len(result)) == (
        path.name.split("-")[0],
        list(written),
        len(written),
    )
    assert set(result.tables) == {file.stem for file in path.glob("*.parquet")} - {"summary"}
    assert "<h1" in report_html(result)


CORRECTED = {
    # A month with nothing legal counted as closed under a quota, but as open under an F.
    "run": "metric == 'months_closed' and policy in ('current', 'F 0.15')",
    # No quota was leased in the first year after a race.
    "run-vessels": "policy == 'transferable quotas'",
}
"""The stored rows that were wrong. The tests of fleets hold their right values."""


@pytest.mark.parametrize(
    "name",
    [
        "grid",
        "run",
        "reference",
        "fit",
        "calibrate",
        "condition",
        "sweep",
        "sensitivity",
        "tune",
        "run-vessels",
        "run-judged",
        "run-seasons",
        "grid-judged",
    ],
)
def test_results_of_format_1_repeat(name):
    stored, again = mse.load_result(DATA / "format-1" / name), mse.repeat(DATA / "format-1" / name)
    unchanged = ~stored.eval(CORRECTED[name]) if name in CORRECTED else slice(None)
    pd.testing.assert_frame_equal(
        again.summary.loc[unchanged], stored.summary.loc[unchanged], rtol=1e-6, check_dtype=False
    )


@pytest.mark.parametrize("path", sorted((DATA / "format-1").glob("*.toml")), ids=lambda path: path.name)
def test_inputs_of_format_1_open(path):
    assert "is a valid" in mse.check(path).attrs["verdict"]


def test_a_newer_result_asks_for_an_upgrade(tmp_path):
    (tmp_path / "run.json").write_text(json.dumps({"format": 2}), encoding="utf-8")
    with pytest.raises(mse.InputError, match="Upgrade"):
        mse.load_result(tmp_path)


def test_a_windows_console_keeps_minus_signs(tmp_path):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    arguments = [sys.executable, "-m", "mse", "grid", "mauritania", "--draws", "20"]
    done = subprocess.run(arguments, cwd=tmp_path, env=environment, capture_output=True)
    assert done.returncode == 0 and b" -" in done.stdout and b"?1" not in done.stdout
