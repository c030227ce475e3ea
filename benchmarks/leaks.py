"""What one page and its kernel hold, before and after many slider moves and changes of data."""

import tempfile
from contextlib import ExitStack
from pathlib import Path

import psutil
from playwright.sync_api import Page, expect

import mcesr_widgets as mw
from benchmarks.browsing import MOVE_THE_SLIDER, PROJECTOR, check_the_answer, chromium, kernels
from benchmarks.markets import factor_returns
from benchmarks.measure import header, megabytes, row
from tests.browser.harness import ExplorerPage, app

MOVES, CHANGES = 2000, 50
SIZES = (200, 60, 5, 30, 12)
# Counts the widgets that the kernel opens and closes, after those that the page opens with.
WIDGET_COUNTER = """window.widgets = 0;
window.WebSocket = class extends WebSocket {
  constructor(...options) {
    super(...options);
    this.addEventListener("message", ({ data }) => {
      const text = typeof data === "string" ? data : new TextDecoder().decode(data.slice(0, 800));
      const [, type] = text.match(/"msg_type": ?"(\\w+)"/) ?? [];
      window.widgets += { comm_open: 1, comm_close: -1 }[type] ?? 0;
    });
  }
};"""


def work(explorer: ExplorerPage, files: list[Path], changes: int) -> None:
    """Each change of data is followed by its share of the moves."""
    for change in range(changes):
        path = files[change % len(files)]
        explorer.upload(path)
        expect(explorer.root.locator(".mcesr-about")).to_contain_text(f"{path.stem} assets")
        explorer.open_tab("Compare")
        explorer.page.evaluate(MOVE_THE_SLIDER, {"moves": MOVES // CHANGES, "pause": 0})
    explorer.page.wait_for_timeout(1000)
    check_the_answer(explorer.page, mw.load(path))


def held(page: Page, kernel: psutil.Process) -> dict[str, str]:
    tools = page.context.new_cdp_session(page)
    for _ in range(3):
        tools.send("HeapProfiler.collectGarbage")
    counts = tools.send("Memory.getDOMCounters")
    return {
        "The kernel's memory": megabytes(kernel.memory_info().rss),
        "Widgets added since the page opened": page.evaluate("window.widgets"),
        "The page's script memory": megabytes(tools.send("Runtime.getHeapUsage")["usedSize"]),
        "The page's nodes": f"{counts['nodes']:,}",
    }


def run() -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        files = [folder / f"{assets}.csv" for assets in SIZES]
        for path in files:
            factor_returns(int(path.stem), 2500).to_csv(path, float_format="%.6f")
        server, page = stack.enter_context(app()), chromium(stack).new_page(viewport=PROJECTOR)
        page.add_init_script(WIDGET_COUNTER)
        page.goto(server.address)
        explorer, readings = ExplorerPage(page), []
        for changes in (2 * len(files), CHANGES // 2, CHANGES // 2):
            work(explorer, files, changes)
            readings.append(held(page, kernels(server.pid)[0]))
    halves = (
        f"After {MOVES * n // 2:,} moves and {CHANGES * n // 2} changes of data" for n in (1, 2)
    )
    header("One long session", "Warmed up", *halves)
    for name in readings[0]:
        row(name, *(reading[name] for reading in readings))
