"""No cache changes a result, whether it is stale, damaged, full or read-only; and each is bounded."""

import os
import re
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from mse.core.caches import DiskCache
from tests.capped import ROOT, printed_by

KERNEL = "from mse.core.compiled import kernel\n@kernel\ndef scaled(x):\n    return 1234.5 * x\n"
USES = {
    "numba": "from toy import scaled\nprint(scaled(2.0), 'kept' if scaled.stats.cache_hits else 'made')",
    "jax": """
import os, mse
os.environ["JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS"] = "0"
mse.tune_jax()
import jax
from mse.core.own_process import guard_jax_cache
guard_jax_cache()
events = []
jax.monitoring.register_event_listener(lambda event, **_: events.append(event))
print(jax.jit(lambda x: 1234.5 * x)(2.0), "kept" if any("cache_hits" in each for each in events) else "made")
""",
    "charts": """
import types
made = []
def javascript_bundle():
    made.append(True)
    return "2469.0" + " " * 500
sys.modules["vl_convert"] = types.SimpleNamespace(javascript_bundle=javascript_bundle)
from mse.reporting.report import _vega_script
print(_vega_script().strip(), "made" if made else "kept")
""",
}
FULL = "import resource\nresource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
READ_ONLY = """
import errno, os
def refuse(event, arguments):
    writes = event in ("os.mkdir", "os.utime", "os.remove") or (event == "open" and arguments[2] & os.O_CREAT)
    if writes and str(arguments[0]).startswith(os.environ["MSE_CACHE_DIR"]):
        raise OSError(errno.EROFS, "Read-only file system")
sys.addaudithook(refuse)
"""
DAMAGE = {
    "empty": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "garbage": lambda content: bytes(range(256)) * 9,
    "one bit flipped": lambda content: content[:-40] + bytes([content[-40] ^ 1]) + content[-39:],
}


@pytest.fixture(params=USES)
def use(request, tmp_path):
    """Use one of the caches in a new process. It must give 2 × 1234.5, and says if that was `made` or `kept`."""
    (tmp_path / "toy.py").write_text(KERNEL, encoding="utf-8")

    def run(before=""):
        variables = {"MSE_CACHE_DIR": tmp_path / "cache", "PYTHONDONTWRITEBYTECODE": 1}
        answer, origin = printed_by(before + USES[request.param], path=[tmp_path], **variables).split()
        assert answer == "2469.0"
        return origin

    return run


def damage_all(folder, damage):
    entries = list(folder.rglob("*.entry"))
    assert entries
    for entry in entries:
        entry.write_bytes(DAMAGE[damage](entry.read_bytes()))


@pytest.mark.parametrize(
    "damage",
    [name if name == "one bit flipped" else pytest.param(name, marks=pytest.mark.slow) for name in DAMAGE],
)
def test_a_damaged_cache_is_rebuilt(use, tmp_path, damage):
    assert use() == "made"
    damage_all(tmp_path, damage)
    assert use() == "made"
    assert use(READ_ONLY) == "kept"


@pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on the size of a file")
def test_a_full_cache_is_bypassed(use, tmp_path):
    assert use(FULL) == "made"
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


def test_a_read_only_cache_is_bypassed(use, tmp_path):
    assert use(READ_ONLY) == "made"
    assert not (tmp_path / "cache").exists()


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_entry_is_a_missing_one(tmp_path, damage):
    cache = DiskCache(tmp_path, 10_000)
    cache.put("key", b"content" * 20)
    damage_all(tmp_path, damage)
    assert cache.get("key") is None


def test_an_entry_under_anothers_name_is_a_missing_one(tmp_path):
    cache = DiskCache(tmp_path, 10_000)
    cache.put("a", b"of a")
    cache.put("b", b"of b")
    first, second = tmp_path.iterdir()
    shutil.copy(first, second)
    assert [cache.get("a"), cache.get("b")] in ([b"of a", None], [None, b"of b"])


def test_a_file_in_the_folders_place_costs_only_the_entry(tmp_path):
    (tmp_path / "cache").touch()
    cache = DiskCache(tmp_path / "cache" / "numba", 10_000)
    cache.put("key", b"content")
    assert cache.get("key") is None


def test_what_was_used_longest_ago_goes_first_and_other_files_stay(tmp_path):
    (tmp_path / "thesis.txt").write_bytes(bytes(5000))
    cache = DiskCache(tmp_path, 3500)
    for key in "abc":
        cache.put(key, bytes(1000))
        for path in tmp_path.iterdir():
            os.utime(path, (0, path.stat().st_mtime - 10))
    cache.get("a")
    cache.put("d", bytes(1000))
    cache.put("too large", bytes(4000))
    assert [key for key in [*"abcd", "too large"] if cache.get(key)] == ["a", "c", "d"]
    assert (tmp_path / "thesis.txt").exists()


def test_users_who_tidy_at_once_get_the_right_entry_or_none(tmp_path):
    def use_many(start):
        cache = DiskCache(tmp_path, 3000)
        for number in range(start, start + 40):
            key = str(number % 7)
            assert cache.get(key) in (None, key.encode() * 900)
            cache.put(key, key.encode() * 900)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(use_many, range(4)))


def test_a_constant_that_no_import_line_shows_reaches_a_cached_kernel(tmp_path):
    (tmp_path / "toy").mkdir()
    source = (
        "import importlib\nfrom mse.core.compiled import inner, kernel\n"
        "far = importlib.import_module('toy.' + 'far')\n"
        "@inner\ndef factor():\n    return far.FACTORS[1]\n"
        "@kernel\ndef scaled(x):\n    return factor() * x\n"
    )
    (tmp_path / "toy" / "near.py").write_text(source, encoding="utf-8")
    code = "from toy.near import scaled; print(scaled(1), len(scaled.stats.cache_hits))"
    variables = {"MSE_CACHE_DIR": tmp_path / "cache", "PYTHONDONTWRITEBYTECODE": 1}
    for factor, hits in [(2, 0), (3, 0), (2, 1)]:
        (tmp_path / "toy" / "far.py").write_text(f"FACTORS = (1, {factor})\n", encoding="utf-8")
        assert printed_by(code, path=[tmp_path], **variables) == f"{factor} {hits}"


@pytest.mark.slow
def test_renumbering_the_loops_layout_changes_no_result_with_a_warm_cache(tmp_path):
    for folder in ("mse", "scenarios", "policies"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    code = """
import mse
from mse.operating_model.loop_layout import YIELD_T
print(YIELD_T, mse.run("mauritania", "mauritania-fixed", replicates=2, years=2).summary.to_csv())
"""
    options = {"cwd": tmp_path, "MSE_CACHE_DIR": tmp_path / "cache", "PYTHONDONTWRITEBYTECODE": 1}
    place, expected = printed_by(code, **options).split(maxsplit=1)
    layout = tmp_path / "mse" / "operating_model" / "loop_layout.py"
    swapped = {"YIELD_T": "VALUE", "VALUE": "YIELD_T"}
    source = re.sub(r"\b(YIELD_T|VALUE)\b", lambda found: swapped[found[0]], layout.read_text("utf-8"))
    layout.write_text(source, encoding="utf-8")
    new_place, found = printed_by(code, **options).split(maxsplit=1)
    assert new_place != place and found == expected
