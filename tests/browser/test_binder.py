"""All of Binder that can be tried without building an image."""

import os
import subprocess
import sys

from tests.browser.checks import drag_and_toggle, upload_and_download
from tests.browser.harness import (
    ExplorerPage,
    clean_environment,
    copy_of_project,
    jupyter,
    run_in_lab,
)


def test_repo2docker_plans_the_build(tmp_path):
    command = [
        sys.executable,
        "-m",
        "repo2docker",
        "--no-build",
        "--user-id=1000",
        "--user-name=student",
    ]
    plan = subprocess.run(
        [*command, copy_of_project(tmp_path / "repository")],
        capture_output=True,
        text=True,
        check=True,
    )
    for step in (
        "python=3.11",
        '-r "binder/requirements.txt"',
        "binder/postBuild",
        "binder/start",
    ):
        assert step in plan.stdout + plan.stderr
    # The requirements name the project itself, so its files must be copied in first.
    assert plan.stdout.index("src/ ${REPO_DIR}") < plan.stdout.index('-r "binder/requirements.txt"')


def test_the_app_under_a_hubs_prefix(page, tmp_path):
    repository, python = (
        copy_of_project(tmp_path / "home"),
        clean_environment(tmp_path / "environment"),
    )
    subprocess.run(
        [python, "-m", "pip", "install", "-qr", "binder/requirements.txt"],
        cwd=repository,
        check=True,
    )
    subprocess.run(
        ["binder/start", "binder/postBuild"],
        cwd=repository,
        env={**os.environ, "HOME": str(repository)},
        check=True,
    )
    assert (repository / ".jupyter" / "jupyter_config.json").exists()
    # The stock template asks a CDN for icons that the app does not use.
    page.route(lambda address: address.startswith("https://"), lambda route: route.abort())
    with jupyter(repository, repository, python=python, prefix="/user/student/") as address:
        page.goto(f"{address}voila/render/notebooks/explorer.ipynb?token=t")
        drag_and_toggle(explorer := ExplorerPage(page))
        explorer.tick("Allow short sales")
        upload_and_download(explorer, tmp_path)
        run_in_lab(page, address, "notebooks/explorer.ipynb")
        drag_and_toggle(ExplorerPage(page))
