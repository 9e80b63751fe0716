"""Compilation: the cache's key, the caller's settings, and the fallbacks for Numba's private parts."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from mse.core import compiled, kernel_cache


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("MSE_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def summing(tmp_path, monkeypatch):
    """A function in a module of its own, which Numba can cache."""
    source = "def total(values):\n    return values[0] + values[1]\n"
    (tmp_path / "summing.py").write_text(source, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("summing").total
    del sys.modules["summing"]


def test_the_loops_key_covers_its_constants_and_equations_but_not_the_inputs():
    importlib.import_module("mse.operating_model.loop_kernel")
    files = kernel_cache.source_files("mse.operating_model.loop_kernel")
    names = {file.stem for file in files}
    assert {"loop_kernel", "loop_layout", "catch_equation", "stock_recruit", "compiled"} <= names
    assert not any(file.parent.name == "inputs" for file in files)


def test_a_constant_changed_two_imports_away_reaches_a_cached_kernel(tmp_path):
    package = tmp_path / "toy"
    package.mkdir()
    sources = {
        "__init__": "",
        "between": "from toy import (\n    far,\n)\nFACTOR = far.FACTOR\n",
        "near": "from mse.core.compiled import kernel\nfrom toy.between import FACTOR\n"
        "@kernel\ndef scaled(x):\n    return FACTOR * x\n",
    }
    for name, source in sources.items():
        (package / f"{name}.py").write_text(source, encoding="utf-8")
    path = os.pathsep.join([str(tmp_path), str(Path(compiled.__file__).parents[2])])
    for factor in (2, 30):
        (package / "far.py").write_text(f"FACTOR = {factor}\n", encoding="utf-8")
        command = [sys.executable, "-c", "from toy.near import scaled; print(scaled(1))"]
        assert int(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": path})) == factor


def test_machine_code_goes_to_our_folder_and_the_callers_setting_stays(summing, cache, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "the caller's")
    assert compiled.kernel(summing)(np.array([1.0, 2.0])) == 3
    assert numba.config.CACHE_DIR == "the caller's"
    assert list(cache.rglob("*.entry"))


def test_if_our_folder_cannot_be_used_nothing_is_cached(summing, cache, tmp_path):
    cache.write_text("A file is in the way.", encoding="utf-8")
    assert compiled.kernel(summing)(np.array([1.0, 2.0])) == 3
    assert not [*tmp_path.rglob("*.nbc"), *tmp_path.rglob("*.entry")]


def test_without_numbas_private_parts_a_kernel_is_compiled_each_time(summing, cache, monkeypatch):
    compiled.kernel(summing)(np.array([1.0, 2.0]))
    monkeypatch.delattr("numba.core.compiler.CompileResult._rebuild")
    function = compiled.kernel(summing)
    assert function(np.array([1.0, 2.0])) == 3
    assert not function.stats.cache_hits


def test_inner_loops_skip_reference_counting(summing):
    """If this fails after an upgrade of Numba, the kernels are still right, but slower."""
    assert compiled.inner(summing).targetoptions["_nrt"] is False


@pytest.mark.parametrize("gone", ["the option", "its class"])
def test_inner_loops_work_without_the_private_option(summing, monkeypatch, gone):
    with monkeypatch.context() as patch:
        if gone == "the option":
            patch.setattr("numba.core.cpu.CPUTargetOptions", object)
        else:
            patch.delattr("numba.core.cpu.CPUTargetOptions")
        function = compiled.inner(summing)
    assert "_nrt" not in function.targetoptions
    assert function(np.array([1.0, 2.0])) == 3


def test_uncompiled_gives_the_python_function(summing):
    assert compiled.uncompiled(compiled.kernel(summing)) is summing
    assert compiled.uncompiled(summing) is summing
