"""The explorer in Chromium, beside a bare slider that moves one bqplot line on the same server."""

import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain, product
from pathlib import Path

from playwright.sync_api import Browser, Page

import mcesr_widgets as mw
from benchmarks.browsing import DRAWN, PROJECTOR, chromium, kernels
from benchmarks.markets import factor_returns
from benchmarks.measure import duration, header, megabytes, row, within
from benchmarks.page_answers import FORECASTS, Answers
from tests.browser.harness import ExplorerPage, app

# Fresh pages of each kind, and key presses on each tab of each.
ROUNDS, PRESSES = 3, 4
TABS = ("Compare", "Assets and limits", "Forecasts", "Invest", "Out of sample", "Data", "Frontier")
LONG_WORK = ("bootstrap", "study")
# Enough for the study to outlast the presses.
STUDY_WINDOWS = {"12": ", ".join(map(str, range(48, 241, 12))), "500": "750, 1000"}
# From the key or the mouse button to the frame after the last change anywhere on the page, but for a
# progress bar's.
STOPWATCH = """() => {
  for (const type of ["keydown", "pointerdown"]) addEventListener(type, (event) => {
    Object.assign(window, { pressed: event.timeStamp, shown: null, moved: false });
  }, true);
  let changes = 0;
  new MutationObserver((records) => {
    records = records.filter(({ target }) => !target.closest?.(".widget-hprogress"));
    if (!records.length) return;
    window.moved ||= records.some(({ target }) => target.closest?.(".svg-figure"));
    window.shown = null;
    const mine = ++changes;
    requestAnimationFrame(() => {
      // A message posted from here arrives once the frame has been laid out and painted.
      const channel = new MessageChannel();
      channel.port1.onmessage = () => { if (mine === changes) window.shown = performance.now(); };
      channel.port2.postMessage(0);
    });
  }).observe(document.body, { subtree: true, childList: true, characterData: true, attributes: true });
}"""
# bqplot may redraw 300 ms after a change. A click may move no chart, but Python's work on it shows as
# "Working…" after 500 ms.
SETTLED = """(isMove) => new Promise((resolve) => {
  const isQuiet = () => window.shown && performance.now() - window.shown > (isMove ? 350 : 600);
  const look = () => isQuiet() && (isMove ? window.moved : !document.querySelector("[data-working]"))
    ? resolve((window.shown - window.pressed) / 1000) : setTimeout(look, 50);
  look();
})"""

Times = Iterator[tuple[str, float]]


def open_page(browser: Browser, address: str) -> tuple[Page, float]:
    """A page with an empty cache, and the seconds to its first chart."""
    page = browser.new_page(viewport=PROJECTOR)
    start = time.perf_counter()
    page.goto(address, wait_until="commit")
    page.wait_for_function(DRAWN, polling=20, timeout=600_000)
    seconds = time.perf_counter() - start
    page.evaluate(STOPWATCH)
    return page, seconds


def close_page(page: Page) -> None:
    page.goto("about:blank")
    page.close()


def settled(page: Page, is_move: bool = False) -> float:
    time.sleep(0.3)  # Asking the page at once would take a core from it.
    return page.evaluate(SETTLED, is_move)


def press_time(page: Page, key: str = "ArrowLeft") -> float:
    page.locator(".noUi-handle").last.focus()
    page.keyboard.press(key)
    return settled(page, is_move=True)


def tour(page: Page, bare: Page, answers: Answers) -> Times:
    """Through all the tabs twice. A time counts only if the page then shows the right answer."""
    explorer = ExplorerPage(page)

    def checked(work: str, tab: str, **limits: float) -> tuple[str, float]:
        seconds = settled(page)
        answers.check(explorer, tab, **limits)
        return work, seconds

    for turn in ("the first time", "again"):
        explorer.tick("Allow short sales")
        yield checked(f"The toggle, {turn}", "Frontier")
    for tab in TABS:
        explorer.open_tab(tab)
        yield checked(f"Opening {tab}, {'again' if tab == 'Frontier' else 'the first time'}", tab)
        for _ in range(PRESSES):
            yield f"Key press on {tab}", press_time(page)
        answers.check(explorer, tab)
        yield "bare", press_time(bare)
        yield "bare", press_time(bare)
    for tab in TABS:
        explorer.open_tab(tab)
        yield checked(f"Opening {tab}, again", tab)
        if tab == "Assets and limits":
            explorer.type("Maximum of every asset", 10)
            yield checked("An edit in the asset table", tab, max_weight=0.1)
            explorer.type("Maximum of every asset", "")
            yield checked("An edit in the asset table", tab)


def during(work: str, page: Page, assets: str) -> Times:
    """Key presses while the bootstrap or the study runs, and just before."""
    explorer = ExplorerPage(page)
    tab, label, text = ("Compare", "Resamples", "2000")
    if work == "study":
        tab, label, text = "Out of sample", "Windows to compare", STUDY_WINDOWS[assets]
    explorer.open_tab(tab)
    page.get_by_label(label).fill(text)
    page.get_by_label(label).press("Enter")
    settled(page)
    for _ in range(PRESSES):
        yield f"before the {work}", press_time(page)
    explorer.press(f"Run the {work}")
    cancel = explorer.root.get_by_role("button", name="Cancel")
    cancel.wait_for()
    for _ in range(PRESSES):
        seconds = press_time(page, "ArrowRight")
        if not cancel.is_visible():
            return
        yield work, seconds
    cancel.dispatch_event("click")


def saved_work(folder: Path) -> dict[str, tuple[Path, Answers]]:
    """By the number of assets: a file with the forecasts in force and ten holdings, and its answers."""
    factor_returns(500, 2500).to_csv(folder / "large.csv", float_format="%.6f")
    works = {}
    for name, data in (("12", mw.datasets.industries()), ("500", mw.load(folder / "large.csv"))):
        held = dict.fromkeys(data.returns.columns[:10], 1000.0)
        path = folder / f"{name}.json"
        mw.ExplorerState(data, forecast_periods=FORECASTS, held_money=held).save(path)
        works[name] = path, Answers(data)
    return works


def run() -> None:
    samples: dict[tuple[str, str], list[float]] = defaultdict(list)
    with ExitStack() as stack:
        works = saved_work(Path(stack.enter_context(tempfile.TemporaryDirectory())))
        arguments = {
            "prepared": ["--students", ROUNDS],
            "ours": [],
            "bare": ["--notebook", Path(__file__).with_name("bare.ipynb")],
        } | {name: [path] for name, (path, _) in works.items()}
        servers = {name: stack.enter_context(app(*each)) for name, each in arguments.items()}
        next(line for line in servers["prepared"].stdout if "Ready" in line)
        browser = chromium(stack)
        for _ in range(ROUNDS):
            for name in ("prepared", "ours", "bare"):
                page, seconds = open_page(browser, servers[name].address)
                samples[name, "open"].append(seconds)
                samples[name, "memory"].append(kernels(servers[name].pid)[-1].memory_info().rss)
                if name != "bare":
                    close_page(page)
            bare = page
            for name, (_, answers) in works.items():
                page, _ = open_page(browser, servers[name].address)
                time.sleep(1)
                long_work = (during(work, page, name) for work in LONG_WORK)
                for work, seconds in chain(tour(page, bare, answers), *long_work):
                    samples["bare" if work == "bare" else name, work].append(seconds)
                close_page(page)
            close_page(bare)
    report({key: statistics.median(values) for key, values in samples.items()}, list(works))


def report(median: dict[tuple[str, str], float], sizes: list[str]) -> None:
    bare = median["bare", "bare"]
    header(f"Beside the bare slider's {duration(bare)}", *(f"{name} assets" for name in sizes))
    works = [work for name, work in median if name == sizes[0]]
    for kind in ("Key press", "The toggle", "An edit", "Opening"):
        for work in (each for each in works if each.startswith(kind)):
            times = (median[name, work] for name in sizes)
            row(work, *(f"{duration(each)}, {each / bare:.1f}×" for each in times))
    print()
    header("In Chromium", "Ours", "Bare notebook", "Ratio")
    opening = median["bare", "open"]
    within("Opening the page, to the first chart", median["ours", "open"], opening)
    within("The same, prepared with --students", median["prepared", "open"], opening)
    within("One kernel's memory", median["ours", "memory"], median["bare", "memory"], megabytes)
    print()
    header("Key press to frame", "Meanwhile", "Idle", "Ratio")
    for work, name in product(LONG_WORK, sizes):
        within(f"A {work}, {name} assets", median[name, work], median[name, f"before the {work}"])
