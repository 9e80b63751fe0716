"""Where a result may go: the working folder, a mount point, a folder with clutter, and names that are not UTF-8."""

import errno
import os
import shutil
import sys
from pathlib import Path

import pytest

import mse
from mse.core.paths import shipped_folder

LESLIE = shipped_folder("data") / "examples" / "leslie.csv"
FIT = ("fit", "leslie", LESLIE)
GRID = {"format": 1, "job": "grid", "scenarios": ["mauritania"], "policies": "mauritania-sizes", "draws": 20}
CLUTTER = ("._run.json", "._summary.parquet", "._.DS_Store", ".DS_Store", "Thumbs.db", "Desktop.ini")


@pytest.fixture(scope="module")
def result():
    return mse.fit("leslie", LESLIE)


def names_in(folder):
    return sorted(path.name for path in Path(folder).iterdir())


def is_whole(folder, result):
    return mse.load_result(folder).equals(result) and not list(Path(folder).glob(".mse*"))


@pytest.mark.parametrize("spelling", [".", "{here}", "../{here.name}", "new/.."])
def test_the_working_folder_is_filled_and_not_swapped(command, tmp_path, result, spelling):
    out, before = spelling.format(here=tmp_path), tmp_path.stat().st_ino
    assert command(*FIT, "--out", out)[0] == 0
    assert "--force" in command(*FIT, "--out", out)[2]
    assert command(*FIT, "--out", out, "--force")[0] == 0
    assert Path.cwd().stat().st_ino == before
    assert is_whole(".", result)


def test_the_parent_of_the_working_folder_is_refused(command, tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    assert "other work, such as here" in command(*FIT, "--out", "..", "--force")[2]


@pytest.mark.parametrize("shows_as_one", [True, False])
def test_a_mount_point_takes_a_result(tmp_path, monkeypatch, result, shows_as_one):
    """A bind mount within one disk shows only when it is renamed."""
    disk, rename = tmp_path / "disk", Path.rename
    disk.mkdir()

    def as_mounted(source, target):
        if source == disk:
            raise OSError(errno.EBUSY, "Device or resource busy")
        if (disk in source.parents) != (disk in target.parents):
            raise OSError(errno.EXDEV, "Invalid cross-device link")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", as_mounted)
    monkeypatch.setattr(os.path, "ismount", lambda path: shows_as_one and path == disk)
    mse.save_result(result, disk)
    mse.save_result(result, disk, force=True)
    assert is_whole(disk, result) and names_in(tmp_path) == ["disk"]


def test_a_disks_own_folders_are_kept(tmp_path, result):
    (tmp_path / "lost+found").mkdir()
    mse.save_result(result, tmp_path)
    assert (tmp_path / "lost+found").is_dir() and is_whole(tmp_path, result)


@pytest.mark.parametrize("fails_at", [0, 3, 9])
@pytest.mark.parametrize("killed", [False, True])
def test_a_swap_of_files_that_stops_loses_nothing(tmp_path, monkeypatch, result, fails_at, killed):
    monkeypatch.chdir(tmp_path)
    mse.save_result(result, ".")
    before, rename, calls = names_in("."), Path.rename, []

    def failing(source, target):
        calls.append(source)
        if len(calls) == fails_at + 1 or (killed and len(calls) > fails_at):
            raise OSError(errno.EIO, "Input/output error")
        return rename(source, target)

    with monkeypatch.context() as patch, pytest.raises(mse.InputError, match="Input/output"):
        patch.setattr(Path, "rename", failing)
        mse.save_result(result, ".", force=True)
    if killed:
        mse.save_result(result, ".", force=True)
    assert names_in(".") == before and is_whole(".", result)


@pytest.mark.parametrize("out", ["read-only", "read-only/new/deeper", "x" * 300, "new/" + "x" * 300, "loop"])
def test_a_folder_that_cannot_be_written_is_refused_before_any_work(command, monkeypatch, out):
    Path("read-only").mkdir()
    Path("loop").symlink_to("loop")
    mkdir = Path.mkdir

    def guarded(path, *arguments, **options):
        if "read-only" in path.parts:
            raise OSError(errno.EROFS, "Read-only file system")
        mkdir(path, *arguments, **options)

    monkeypatch.setattr(Path, "mkdir", guarded)
    monkeypatch.setattr("mse.api.fit.run_fit", lambda *_, **__: pytest.fail("it computed"))
    status, _, error = command(*FIT, "--out", out)
    assert status == 2 and "cannot write the result" in error
    assert names_in(".") == ["loop", "read-only"]


def test_clutter_blocks_neither_force_nor_a_sweep(tmp_path, result):
    mse.save_result(result, tmp_path / "fit")
    (tmp_path / "sweep").mkdir()
    for name in CLUTTER:
        (tmp_path / "fit" / name).touch()
        (tmp_path / "sweep" / name).touch()
    mse.save_result(result, tmp_path / "fit", force=True)
    assert is_whole(tmp_path / "fit", result)
    assert mse.sweep(GRID, out=tmp_path / "sweep", threads=1).facts["cells"] == 1


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
class TestLatin1Names:
    NAME = os.fsdecode("pêche".encode("latin-1"))

    def test_a_table(self, command, result):
        table = f"{self.NAME}.csv"
        assert "pêche.csv" in command("fit", "leslie", table)[2]
        shutil.copy(LESLIE, table)
        assert command("check", table)[0] == 0
        assert command("fit", "leslie", table)[0] == 0
        (folder,) = Path("results").iterdir()
        assert "pêche.csv" in (folder / "run.json").read_text(encoding="utf-8")
        assert mse.load_result(folder).equals(result)
        assert command("repeat", folder)[0] == 0
        assert command("export", folder, "--out", f"{self.NAME}.xlsx")[0] == 0

    def test_a_scenario_its_policies_and_a_sweep(self, command):
        scenario, policies = f"{self.NAME}/{self.NAME}.toml", f"{self.NAME}/{self.NAME}-sizes.toml"
        assert command("new", scenario, "--from", "algarve-octopus")[0] == 0
        assert command("new", policies, "--from", "mauritania-sizes")[0] == 0
        assert command("check", scenario)[0] == command("check", policies)[0] == 0
        assert command("grid", scenario, policies, "--draws", 20, "--out", f"{self.NAME}/grid")[0] == 0
        assert command("repeat", f"{self.NAME}/grid")[0] == 0
        mse.new(own := f"{self.NAME}/own.toml", "mauritania")
        mse.new(f"{self.NAME}/sizes.toml", "mauritania-sizes")
        beside = ("--set", 'default_policies.grid="sizes.toml"', "--draws", 20, "--out", "own")
        assert command("grid", own, *beside)[0] == command("repeat", "own")[0] == 0
        swept = mse.sweep(GRID, scenario=scenario, policies=policies, out=f"{self.NAME}/sweep", threads=1)
        assert swept.facts["failed"] == 0
