"""Makes every picture: the worked examples' charts, the explorer's tabs, and the animation."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib import pyplot
from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

import mcesr_widgets as mw
from docs.tools import DOCS, examples
from tests.browser.harness import QUIET_FLAGS, ExplorerPage, app, chromium_path

FOLDER = DOCS / "pictures"
# Pixels by which the handle moves in each frame: up, far down, and back.
STEPS = [0] + [14] * 12 + [-20] * 20 + [29] * 8
FRAME_MS, PAUSE_MS = 110, 1200
# The narrowest window in which no table scrolls, so that the words stay large on a page.
TAB_SIZE = (1280, 800)
# Where a tab's best part is out of view, the words to scroll to.
SCROLL_TO = {
    "Invest": "Used 'Symbol'",
    "Out of sample": "Drag on the time line",
}


def _image(png: bytes) -> Image.Image:
    return Image.open(io.BytesIO(png)).convert("RGB")


def _save(png: bytes, path: Path) -> None:
    """A palette makes the file a third of the size."""
    image = _image(png)
    few = image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    few.save(path, optimize=True)


def _save_chart(figure: Figure, path: Path) -> None:
    figure.savefig(png := io.BytesIO(), dpi=150, bbox_inches="tight", pad_inches=0.15)
    _save(png.getvalue(), path)
    pyplot.close(figure)


def _charts() -> None:
    for page in examples.FOLDER.glob("*.md"):
        examples.run(page, _save_chart)
    data = mw.datasets.industries()
    frontier = mw.Frontier.from_returns(data)
    _save_chart(frontier.plot(0, "8%/year").figure, FOLDER / "interval.png")
    _save_chart(_evidence(), FOLDER / "evidence.png")


def _evidence() -> Figure:
    """From the page's own first table, so that the two agree."""
    table = (
        (DOCS / "evidence.md").read_text(encoding="utf-8").split("\n\n| Data")[1].split("\n\n")[0]
    )
    cases: dict[str, list[tuple[str, str]]] = {}
    for row in table.splitlines()[2:]:
        _, _, limits, _, _, _, mcesr, equal, _ = (cell.strip() for cell in row.split("|")[1:-1])
        cases.setdefault(limits, []).append((mcesr, equal))
    figure, ax = pyplot.subplots(figsize=(7.2, 3.6))
    for place, results in enumerate(cases.values()):
        for step, (mcesr, equal) in enumerate(results):
            if mcesr != "ruined":
                lead, fill = (
                    float(mcesr.rstrip("\\*")) - float(equal),
                    "#b84d00" if "*" in mcesr else "white",
                )
                ax.plot(lead, place + (step - 2.5) / 10, "o", color="#b84d00", markerfacecolor=fill)
        if ruined := sum(mcesr == "ruined" for mcesr, _ in results):
            words = f"ruined in {ruined} of {len(results)}"
            ax.annotate(
                words, (0, place), (-8, 0), textcoords="offset points", ha="right", va="center"
            )
    ax.axvline(0, color="0.3", linewidth=1, zorder=0)
    ax.set_yticks(range(len(cases)), list(cases))
    ax.set(ylim=(len(cases) - 0.5, -0.5), xlabel="The MCESR's Sharpe ratio less 1/N's, a year")
    ax.set_title("Each dot is a case; a filled one has a star in the table", fontsize=11)
    for place in range(0, len(cases), 2):
        ax.axhspan(place - 0.5, place + 0.5, color="0.96", zorder=-1)
    ax.tick_params(axis="y", length=0)
    ax.spines[["top", "right", "left"]].set_visible(False)
    return figure


@contextmanager
def _opened(browser: Browser, size: tuple[int, int], *arguments: object) -> Iterator[Page]:
    with app(*arguments) as server, browser.new_context() as context:
        page = context.new_page()
        page.set_viewport_size({"width": size[0], "height": size[1]})
        page.goto(server.address)
        yield page


def _settled(page: Page) -> bytes:
    """A screenshot, once the page has stopped changing."""
    before = None
    for _ in range(60):
        page.wait_for_timeout(700)
        if (now := page.screenshot()) == before:
            return now
        before = now
    raise TimeoutError("The page does not come to rest.")


def _scroll_to(page: Page, words: str) -> None:
    (found := page.get_by_text(words).first).wait_for(timeout=90_000)
    _settled(page)
    found.evaluate("(each) => { each.style.scrollMarginTop = '12px'; each.scrollIntoView(); }")


def _animation(browser: Browser) -> None:
    frames = []
    with _opened(browser, (1366, 768)) as page:
        explorer = ExplorerPage(page)
        _settled(page)
        x, y = explorer.grab("r_max")
        for step in STEPS:
            x += step
            page.mouse.move(x, y)
            frames.append(_image(_settled(page)))
    # One palette for all, so that each frame stores only what changed.
    palette = frames[0].quantize(255, Image.Quantize.MEDIANCUT)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(
        FOLDER / "explorer.gif",
        save_all=True,
        append_images=rest,
        duration=[PAUSE_MS] + [FRAME_MS] * len(rest),
        loop=0,
    )


def _tabs(browser: Browser, state: mw.ExplorerState, files: dict[str, str]) -> None:
    with TemporaryDirectory() as folder:
        state.save(work := Path(folder, "work.json"))
        with _opened(browser, TAB_SIZE, work) as page:
            explorer = ExplorerPage(page)
            for tab, name in files.items():
                explorer.open_tab(tab)
                page.mouse.move(0, 0)
                if words := SCROLL_TO.get(tab):
                    _scroll_to(page, words)
                _save(_settled(page), FOLDER / name)


def _explorer(browser: Browser) -> None:
    industries = mw.ExplorerState(r_min=0, r_max="8%/year")
    _tabs(browser, industries, {"Frontier": "frontier-tab.png", "Compare": "compare-tab.png"})
    industries.update(r_max="5%/year", forecast_periods="decades")
    _tabs(browser, industries, {"Forecasts": "forecasts-tab.png"})
    files = sorted(set(examples.FOLDER.glob("*.csv")) - {examples.FOLDER / "positions.csv"})
    held = mw.load_holdings(examples.FOLDER / "positions.csv")
    funds = mw.ExplorerState(
        mw.load(files), r_min=0, r_max="5%/year", max_weight=0.35, amount=5000, holdings=held
    )
    funds.fee = 0.001
    tabs = {
        "Assets and limits": "assets-tab.png",
        "Invest": "invest-tab.png",
        "Out of sample": "out-of-sample-tab.png",
        "Data": "data-tab.png",
    }
    _tabs(browser, funds, tabs)
    _report(browser, funds)


def _report(browser: Browser, state: mw.ExplorerState) -> None:
    with TemporaryDirectory() as folder, browser.new_context() as context:
        state.save_report(report := Path(folder, "report.html"))
        page = context.new_page()
        page.set_viewport_size({"width": 1000, "height": 800})
        page.goto(report.as_uri())
        _save(_settled(page), FOLDER / "report.png")


def _lesson(browser: Browser) -> None:
    with _opened(browser, (920, 1026), "--notebook", "lesson") as page:
        page.get_by_role("radio", name="falls").click(timeout=90_000)
        page.get_by_role("slider", name="Correlation").wait_for()
        _scroll_to(page, "1. Two assets")
        _save(_settled(page), FOLDER / "lesson.png")


def make_all() -> None:
    if (chromium := chromium_path()) is None:
        raise SystemExit("The pictures need Chromium on the PATH, or its path in CHROMIUM.")
    _charts()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET_FLAGS)
        for make in (_explorer, _lesson, _animation):
            make(browser)
