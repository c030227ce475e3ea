"""The notebooks as apps, saved work, and use without a mouse."""

import json

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.checks import expect_backend_numbers
from tests.browser.harness import ExplorerPage, app


def test_the_lesson_keeps_its_answers_hands_them_in_and_leads_to_the_explorer(page):
    with app("--notebook", "lesson") as process:
        page.goto(process.address)
        expect(page.get_by_text("Checked: 0 of 6")).to_be_visible(timeout=90_000)
        expect(page.locator("mjx-container").first).to_be_visible()
        expect(page.locator(".bqplot")).to_have_count(0)
        page.get_by_role("radio", name="exactly 5%").check()
        page.get_by_label("Why?").nth(3).fill("It is <b>the middle")
        page.get_by_role("button", name="Check my prediction").click()
        page.get_by_label("Your name").fill("Zoë")
        page.wait_for_function(
            "['name', 'middle'].every((e) => Object.values(sessionStorage).join().includes(e))"
        )
        page.reload()
        expect(page.get_by_text("The answer is: above 5%.")).to_be_visible(timeout=90_000)
        expect(page.get_by_text("best at r* = 6.13%")).to_be_visible()
        expect(page.get_by_label("Your name")).to_have_value("Zoë")
        with page.expect_download() as started:
            page.get_by_role("button", name="Download my answers").click()
        handed_in = " ".join(started.value.path().read_text(encoding="utf-8").split())
        assert "Prediction: exactly 5% Why: It is <b>the middle Check: Not quite." in handed_in
        page.get_by_role("link", name="Open the explorer").click()
        expect_backend_numbers(explorer := ExplorerPage(page), 0, 8)
        assert process.address.partition("?")[2] in explorer.copy_link()


@pytest.mark.parametrize(
    ("name", "ending"), [("tour", "Cross-efficiency of each"), ("paper", "Download from French's")]
)
def test_the_other_notebooks_as_apps(page, name, ending):
    with app("--notebook", name) as process:
        page.goto(process.address)
        expect(page.get_by_text(ending)).to_be_visible(timeout=90_000)
        expect(page.get_by_text("There was an error")).to_have_count(0)


def test_saved_work_opens_by_upload_and_from_the_command(explorer, tmp_path):
    explorer.type("r_max", 6.33)
    explorer.tick("Allow short sales")
    expect_backend_numbers(explorer, 0, 6.33, short_sales=True)
    (tmp_path / "work.json").write_bytes(content := explorer.download("Save work"))
    assert json.loads(content)["version"] == 6
    explorer.page.evaluate("sessionStorage.clear()")
    explorer.page.reload()
    ExplorerPage(explorer.page).upload(tmp_path / "work.json")
    expect_backend_numbers(explorer, 0, 6.33, short_sales=True)
    with app(tmp_path / "work.json") as process:
        explorer.page.goto(process.address)
        expect_backend_numbers(ExplorerPage(explorer.page), 0, 6.33, short_sales=True)


LAST_CONTROLS = {
    "Frontier": "Cross-efficiency of each",
    "Compare": "Run the bootstrap",
    "Assets and limits": "Blue pairs move together",
    "Forecasts": "Exponentially weighted.",
    "Invest": "Enter what is held now",
    "Out of sample": "Run the study",
    "Data": "Use everything",
}
CONTROLS = ":is(input, select, textarea, button, summary, [role=slider], .mcesr-pointable):visible"


def test_every_control_has_a_name_and_is_reached_by_keyboard(explorer):
    page = explorer.page
    for step, (title, last) in enumerate(LAST_CONTROLS.items()):
        if step:
            explorer.root.get_by_role("tab", selected=True).focus()
            page.keyboard.press("ArrowRight")
            page.keyboard.press("Enter")
        expect(explorer.root.get_by_role("tab", selected=True)).to_have_text(title)
        expect(explorer.root.get_by_text(last)).to_be_visible()
        controls = explorer.root.locator(CONTROLS)
        explorer.root.locator("summary").first.focus()
        for _ in range(controls.count() + 20):
            page.evaluate("document.activeElement.dataset.reached = 'yes'")
            page.keyboard.press("Tab")
        for control in controls.all():
            expect(control).not_to_have_accessible_name("", timeout=1000)
            expect(control).to_have_attribute("data-reached", "yes", timeout=1000)
    explorer.open_tab("Frontier")
    explorer.root.locator(".mcesr-pointable").first.press("ArrowRight")
    expect(explorer.readout).to_contain_text("Best at 4.25% a year")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_nothing_serious_on_any_tab(explorer, scheme):
    explorer.page.emulate_media(color_scheme=scheme)
    page_colour = "rgb(255, 255, 255)" if scheme == "light" else "rgb(17, 17, 17)"
    expect(explorer.page.locator("body")).to_have_css("background-color", page_colour)
    results = {
        "Compare": ("Run the bootstrap", ".mcesr-ranges"),
        "Out of sample": ("Run the walk-forward", ".mcesr-walked"),
    }
    explorer.tick("Allow short sales")
    for title, last in LAST_CONTROLS.items():
        explorer.open_tab(title)
        expect(explorer.root.get_by_text(last)).to_be_visible()
        if title in results:
            explorer.press(results[title][0])
            expect(explorer.root.locator(results[title][1])).to_be_visible(timeout=60_000)
        found = Axe().run(explorer.page).response["violations"]
        serious = [each for each in found if each["impact"] in ("serious", "critical")]
        assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == [], title


def test_nothing_spills_off_a_phone(explorer):
    explorer.page.set_viewport_size({"width": 400, "height": 800})
    for title, last in LAST_CONTROLS.items():
        explorer.open_tab(title)
        expect(explorer.root.get_by_text(last)).to_be_visible()
        explorer.page.wait_for_function(
            "[...document.querySelectorAll('.mcesr :is(input, select, button, p, h3, "
            ".mcesr-scroll, .mcesr-figure)')]"
            ".filter((each) => !each.parentElement.closest('.mcesr-scroll'))"
            ".every((each) => each.getBoundingClientRect().right <= 400)"
        )


def test_a_prediction_by_keyboard_is_handed_in_after_the_server_has_gone(page):
    with app("--notebook", "lesson") as process:
        page.goto(process.address)
        expect(page.get_by_text("Checked: 0 of 6")).to_be_visible(timeout=90_000)
        page.get_by_role("radio", name="falls").focus()
        for key in ("ArrowDown", "ArrowDown", "Space"):
            page.keyboard.press(key)
        page.get_by_role("slider", name="Correlation").press("End")
        expect(page.get_by_text("the risk is 15.00%")).to_be_visible()
    banner = page.get_by_role("alert").filter(has_text="connection to Python is lost")
    page.get_by_text("Go further").scroll_into_view_if_needed()
    expect(banner).to_be_in_viewport()
    assert (
        page.locator("textarea").last.evaluate("(box) => (box.focus(), box.matches(':focus'))")
        is False
    )
    expect(banner.get_by_role("button", name="Save work")).to_have_count(0)
    for button in page.get_by_role("button", name="Download my answers").all():
        with page.expect_download() as started:
            button.click()
        assert "Prediction:  rises\nWhy:" in started.value.path().read_text(encoding="utf-8")
