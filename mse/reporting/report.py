"""The self-contained HTML report of any job's page. It opens with no network."""

from importlib.metadata import version

from mse.core.caches import DiskCache
from mse.core.messages import tr
from mse.core.result import Record, Result
from mse.reporting.charts.spec import vega_lite
from mse.reporting.engine import engine_can_start, require_engine
from mse.reporting.page import page_of
from mse.reporting.templates import render
from mse.reporting.words import sentences


def report_html(result: Result) -> str:
    """The text of ``report.html``."""
    page = page_of(result)
    charts = {index: vega_lite(section.chart) for index, section in enumerate(page.sections) if section.chart}
    return render(
        "report",
        page=page,
        charts=charts,
        vega=_vega_script() if charts else "",
        footer=_footer(result.record),
    )


def _footer(record: Record) -> str:
    if record["seed"] is None:
        made_by = tr("Made by mse {job}, version {version}.", **record)
    else:
        made_by = tr("Made by mse {job}, version {version}, with seed {seed}.", **record)
    return sentences(made_by, tr("The inputs that repeat it are in the result folder's run.json."))


def check_charts() -> None:
    """Refuse, before any work is done, a report whose charts' script is not kept and cannot be made."""
    if not engine_can_start():
        _vega_script()


def _vega_script() -> str:
    """The script that draws the charts. It takes seconds to bundle, so it is kept."""
    kept, key = DiskCache.named("charts"), f"vega {version('vl-convert-python')}"
    if content := kept.get(key):
        return content.decode("utf-8")
    require_engine()
    import vl_convert

    script = vl_convert.javascript_bundle()  # type: ignore[call-arg]
    kept.put(key, script.encode("utf-8"))
    return script
