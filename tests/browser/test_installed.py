"""The package, installed away from the checkout as users install it."""

import shutil
import subprocess
import sys

import pytest

from tests.browser.checks import drag_and_toggle
from tests.browser.harness import ExplorerPage, app, clean_environment, copy_of_project


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    return clean_environment(tmp_path_factory.mktemp("environment"))


def wheel(source, folder):
    subprocess.run([sys.executable, "-m", "build", "-o", folder, source], check=True)
    return str(next(folder.glob("*.whl")))


def git_url(source, _folder):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "copy"]):
        subprocess.run(["git", *command], cwd=source, check=True)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_app_and_widget_work_when_installed(page, python, package, tmp_path):
    source = copy_of_project(tmp_path / "source")
    subprocess.run([python, "-m", "pip", "uninstall", "-qy", "mcesr-widgets"], check=True)
    subprocess.run([python, "-m", "pip", "install", "-q", package(source, tmp_path)], check=True)
    shutil.rmtree(source)
    code = "import mcesr_widgets as mw; print(mw.__file__, mw.FrontierExplorer().portfolio.name)"
    printed = subprocess.check_output([python, "-c", code], cwd=tmp_path, text=True)
    assert "site-packages" in printed
    assert printed.endswith("MCESR\n")
    with app(python=python, cwd=tmp_path) as process:
        page.goto(process.address)
        drag_and_toggle(ExplorerPage(page))
