"""The manual's commands and examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
QUICK = ("own-fishery.md", "python.md", "tables.md", "scenarios.md")


def blocks(page):
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"))


def runnable(page):
    return any(kind == "python" or (kind == "sh" and "mse " in text) for kind, text in blocks(page))


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(
            page, id=str(page.relative_to(ROOT)), marks=[] if page.name in QUICK else pytest.mark.slow
        )
        for page in PAGES
        if runnable(page)
    ],
)
def test_commands_and_examples(page, command):
    for kind, text in blocks(page):
        if named := re.match(r"# ([\w-]+\.toml)\n", text):
            Path(named[1]).write_text(text, encoding="utf-8")
        elif kind == "python":
            exec(text, {})
        elif kind == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                if line.startswith("mse "):
                    status, _, message = command(*shlex.split(line, comments=True)[1:])
                    assert status == 0, f"{line}: {message}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
