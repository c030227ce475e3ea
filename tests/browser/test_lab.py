import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser.checks import drag_and_toggle, expect_backend_numbers, upload_and_download
from tests.browser.harness import ExplorerPage, jupyter, run_in_lab


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    with jupyter(folder, tmp_path_factory.mktemp("home")) as address:

        def run(page, name, *cells):
            kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
            cells = [nbformat.v4.new_code_cell(f"import mcesr_widgets as mw\n{c}") for c in cells]
            nbformat.write(
                nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}),
                folder / name,
            )
            run_in_lab(page, address, name)

        yield run


def test_two_explorers_in_jupyterlab_are_independent(page, lab):
    page.set_viewport_size({"width": 1366, "height": 2600})
    lab(
        page,
        "two.ipynb",
        "mw.FrontierExplorer()",
        "b = mw.FrontierExplorer()\nb",
        "b.r_max = '3.33%/year'",
    )
    first, second = ExplorerPage(page, 0), ExplorerPage(page, 1)
    expect(second.box("r_max")).to_have_value("3.33")
    drag_and_toggle(first)
    expect_backend_numbers(second, 0, 3.33)


def test_upload_and_download_in_jupyterlab(page, lab, tmp_path):
    page.set_viewport_size({"width": 1366, "height": 2000})
    lab(page, "files.ipynb", "mw.FrontierExplorer()")
    upload_and_download(ExplorerPage(page), tmp_path)
