"""The app on this computer's loopback address: one change in a browser, and a crowd."""

import asyncio
import statistics
import tempfile
import time
from collections.abc import Iterator

import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from tornado.websocket import websocket_connect

from benchmarks.measure import Row, tree_memory_gb
from benchmarks.serving import chromium, serving

VISITORS = 20
SCENARIOS = ("mauritania", "asturias", "morocco", "channel-cuttlefish")


def redraw_seconds(address: str) -> tuple[float, float]:
    """The median time from a click on a month to the new finding, and the time of the first load."""
    with chromium() as browser:
        page, start, times = browser.new_page(), time.perf_counter(), []
        page.goto(address)
        page.get_by_text("Catch by month").wait_for(timeout=120_000)
        first = time.perf_counter() - start
        page.wait_for_timeout(3000)
        for month in ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul"):
            page.get_by_text(month, exact=True).first.click()
            start = time.perf_counter()
            finding = "document.querySelector('[data-testid=stAlert]').innerText"
            page.wait_for_function(f"{finding}.includes('{month} +')", polling=10)
            times.append(time.perf_counter() - start)
            page.wait_for_timeout(500)
        return statistics.median(times), first


async def visitor(address: str, number: int) -> int:
    """Opens three pages with choices of its own, as a browser would ask for them. Returns the errors that it saw."""
    socket, errors = await websocket_connect(f"ws{address[4:]}/_stcore/stream"), 0
    name = SCENARIOS[number % len(SCENARIOS)]
    for page in ("", "rules", "risks"):
        asked = BackMsg()
        asked.rerun_script.page_name = page
        asked.rerun_script.query_string = (
            f"scenario={name}&{name}.f={0.01 + number / 500}&years={10 + number}"
        )
        await socket.write_message(asked.SerializeToString(), binary=True)
        while (told := ForwardMsg.FromString(await asyncio.wait_for(socket.read_message(), 300))).WhichOneof(
            "type"
        ) != "script_finished":
            element = told.delta.new_element
            errors += element.HasField("exception") or element.alert.format == element.alert.ERROR
    socket.close()
    return errors


async def crowd(address: str, process: psutil.Process) -> tuple[int, float]:
    everyone, peak_gb = asyncio.gather(*(visitor(address, number) for number in range(VISITORS))), 0.0
    while not everyone.done():
        peak_gb = max(peak_gb, tree_memory_gb(process))
        await asyncio.sleep(0.1)
    return sum(everyone.result()), peak_gb


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, serving(folder) as (address, process):
        seconds, first = redraw_seconds(address)
        yield Row(
            "A change on the first page, redrawn",
            f"{seconds:.2f} s (first load {first:.0f} s)",
            "0.5 s",
            seconds < 0.5,
        )
        start = time.perf_counter()
        errors, peak_gb = asyncio.run(crowd(address, psutil.Process(process.pid)))
        measured = f"{errors} errors, {peak_gb:.2f} GB, {time.perf_counter() - start:.0f} s in all"
        yield Row(
            f"{VISITORS} visitors at once, three pages each",
            measured,
            "none, 2 GB",
            not errors and peak_gb < 2,
        )
