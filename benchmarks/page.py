"""The explorer in Chromium, beside a bare slider that moves one bqplot line on the same server."""

import statistics
import tempfile
import time
from contextlib import ExitStack
from itertools import product
from pathlib import Path

from playwright.sync_api import Browser, Page

import mcesr_widgets as mw
from benchmarks.browsing import DRAWN, PROJECTOR, check_the_answer, chromium, kernels
from benchmarks.markets import factor_returns
from benchmarks.measure import duration, header, megabytes, row, within
from tests.browser.harness import ExplorerPage, app

ROUNDS, PRESSES = 6, 20
LONG_WORK = ("bootstrap", "study")
# Enough for the study to outlast the presses.
STUDY_WINDOWS = {"12": ", ".join(map(str, range(48, 241, 12))), "500": "750, 1000"}
# From the key press to the frame after the last change that it causes anywhere on the page, but for a
# progress bar's.
STOPWATCH = """() => {
  for (const type of ["keydown", "pointerup"]) addEventListener(type, (event) => {
    Object.assign(window, { pressed: event.timeStamp, shown: null, moved: false });
  }, true);
  let changes = 0;
  new MutationObserver((records) => {
    records = records.filter(({ target }) => !target.closest?.(".widget-hprogress"));
    if (!records.length) return;
    window.moved ||= records.some((record) => record.attributeName === "d");
    const mine = ++changes;
    requestAnimationFrame(() => {
      // A message posted from here arrives once the frame has been laid out and painted.
      const channel = new MessageChannel();
      channel.port1.onmessage = () => { if (mine === changes) window.shown = performance.now(); };
      channel.port2.postMessage(0);
    });
  }).observe(document.body, { subtree: true, childList: true, characterData: true, attributes: true });
}"""
SETTLED = """() => new Promise((resolve) => {
  const look = () => window.moved && window.shown && performance.now() - window.shown > 150
    ? resolve(window.shown - window.pressed) : setTimeout(look, 100);
  look();
})"""


def open_page(browser: Browser, address: str) -> tuple[Page, float]:
    """A page with an empty cache, and the seconds to its first chart."""
    page = browser.new_page(viewport=PROJECTOR)
    start = time.perf_counter()
    page.goto(address, wait_until="commit")
    page.wait_for_function(DRAWN, polling=20, timeout=600_000)
    return page, time.perf_counter() - start


def press_times(page: Page, presses: int) -> list[float]:
    page.wait_for_timeout(700)
    page.locator(".noUi-handle").last.focus()
    page.evaluate(STOPWATCH)
    times = []
    for _ in range(presses):
        page.keyboard.press("ArrowLeft")
        time.sleep(0.2)  # Asking the page at once would take a core from it.
        times.append(page.evaluate(SETTLED) / 1000)
    return times


def other_times(page: Page) -> dict[str, float]:
    """Each from the click or the key to the frame after the last change."""
    explorer, times = ExplorerPage(page), {}

    def note(name: str) -> None:
        time.sleep(1.2)
        page.evaluate("window.moved = true")
        times[name] = page.evaluate(SETTLED) / 1000

    explorer.tick("Allow short sales")
    note("The toggle, the first time")
    explorer.tick("Allow short sales")
    note("The toggle, again")
    for title in (
        "Compare",
        "Assets and limits",
        "Forecasts",
        "Invest",
        "Out of sample",
        "Data",
        "Frontier",
    ):
        explorer.open_tab(title)
        note(f"Opening {title}")
        if title == "Assets and limits":
            explorer.type("Maximum of every asset", 20)
            note("An edit in the asset table")
    return times


def busy_times(page: Page, work: str, assets: str) -> dict[str, list[float]]:
    """The same presses while the bootstrap or the study runs, and just before."""
    explorer = ExplorerPage(page)
    if work == "study":
        explorer.open_tab("Out of sample")
        page.get_by_label("Windows to compare").fill(STUDY_WINDOWS[assets])
        page.get_by_label("Windows to compare").press("Enter")
    else:
        explorer.open_tab("Compare")
        page.get_by_label("Resamples").fill("2000")
        page.get_by_label("Resamples").press("Enter")
    idle = press_times(page, PRESSES)
    explorer.press(f"Run the {work}")
    cancel, busy = explorer.root.get_by_role("button", name="Cancel"), []
    page.locator(".noUi-handle").last.focus()
    while len(busy) < PRESSES:
        page.keyboard.press("ArrowRight")
        time.sleep(0.2)
        seconds = page.evaluate(SETTLED) / 1000
        if not cancel.is_visible():
            break
        busy.append(seconds)
    if cancel.is_visible():
        cancel.click()
    return {f"before the {work}": idle, work: busy}


def run() -> None:
    with ExitStack() as stack:
        large = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "large.csv"
        factor_returns(500, 2500).to_csv(large, float_format="%.6f")
        data = {"12": mw.datasets.industries(), "500": mw.load(large)}
        arguments = {
            "bare": ["--notebook", Path(__file__).with_name("bare.ipynb")],
            "12": [],
            "500": [large],
        }
        servers = {name: stack.enter_context(app(*each)) for name, each in arguments.items()}
        prepared = stack.enter_context(app("--students", ROUNDS))
        next(line for line in prepared.stdout if "Ready" in line)
        browser = chromium(stack)
        others: dict[str, dict[str, float]] = {}
        samples: dict[tuple[str, str], list[float]] = {}
        for round_number in range(ROUNDS):
            page, seconds = open_page(browser, prepared.address)
            samples.setdefault(("prepared", "open"), []).append(seconds)
            page.close()
            for name, server in servers.items():
                page, seconds = open_page(browser, server.address)
                samples.setdefault((name, "open"), []).append(seconds)
                samples.setdefault((name, "press"), []).extend(press_times(page, PRESSES))
                kernel = kernels(server.pid)[-1]
                samples.setdefault((name, "memory"), []).append(kernel.memory_info().rss)
                if name in data:
                    check_the_answer(page, data[name])
                    if round_number == 0:
                        others[name] = other_times(page)
                    elif round_number < 5:
                        work = LONG_WORK[round_number % 2]
                        for kind, times in busy_times(page, work, name).items():
                            samples.setdefault((name, kind), []).extend(times)
                page.goto("about:blank")
                page.close()
                time.sleep(1)
    median = {key: statistics.median(values) for key, values in samples.items()}
    header("In Chromium", "Ours", "Bare notebook", "Ratio")
    for name in data:
        within(f"Key press to frame, {name} assets", median[name, "press"], median["bare", "press"])
    within("Opening the page, to the first chart", median["12", "open"], median["bare", "open"])
    within("The same, prepared with --students", median["prepared", "open"], median["bare", "open"])
    within("One kernel's memory", median["12", "memory"], median["bare", "memory"], megabytes)
    print()
    header("Key press to frame", "Meanwhile", "Idle", "Ratio")
    for work, name in product(LONG_WORK, data):
        idle = median[name, f"before the {work}"]
        within(f"A {work}, {name} assets", median[name, work], idle)
    print()
    header("Once each", *(f"{name} assets" for name in data))
    for work in others["12"]:
        row(work, *(duration(others[name][work]) for name in data))
