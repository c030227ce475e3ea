"""run.py, the lock, the workflow, the hub's sample configuration, and the limits of a class's machine."""

import os
import runpy
import shutil
import subprocess
import sys
import time

import psutil
import pytest
import yaml
from traitlets.config.loader import PyFileConfigLoader

from tests.support import ROOT

RUN = runpy.run_path(str(ROOT / "run.py"))
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX's limits and signals")


@pytest.mark.parametrize(
    ("version", "platform", "remedy"),
    [
        ((3, 15), "macosx-11.0-arm64", "python3.14 run.py"),
        ((3, 10), "linux-x86_64", "Python 3.11 to 3.14"),
        ((3, 13), "win-arm64", "py -3.14 run.py"),
    ],
)
def test_a_python_with_no_wheels_is_told_what_to_do(version, platform, remedy):
    assert remedy in RUN["why_not"](version, platform)
    assert RUN["why_not"]((3, 14), "win-amd64") == ""
    assert RUN["VERSIONS"] in (ROOT / "README.md").read_text(encoding="utf-8")


@posix_only
@pytest.mark.parametrize("folder", ["clone", "elsewhere"])
def test_a_stray_module_does_not_break_run(tmp_path, folder):
    clone = tmp_path / "clone"
    (clone / ".venv" / "bin").mkdir(parents=True)
    (tmp_path / "elsewhere").mkdir()
    for name in ("run.py", "pyproject.toml", "requirements.lock"):
        shutil.copy(ROOT / name, clone)
    # This Python stands in for a new environment's, with the installation left out.
    python = clone / ".venv" / "bin" / "python"
    python.write_text(
        f'#!/bin/sh\ncase "$*" in *"pip install"*) exit;; esac\nexec "{sys.executable}" "$@"\n'
    )
    python.chmod(0o755)
    python.with_name("pip").touch()
    for name in ("random", "signal", "numpy"):
        (tmp_path / folder / f"{name}.py").write_text("raise SystemExit('a stray file ran')")
    command = [sys.executable, clone / "run.py", "--version"]
    assert subprocess.check_output(command, cwd=tmp_path / folder, text=True).startswith("mcesr ")


@pytest.mark.parametrize(
    "platform",
    ["x86_64-apple-darwin", "aarch64-apple-darwin", "x86_64-pc-windows-msvc",
     "x86_64-manylinux_2_28", "aarch64-manylinux_2_28"],
)  # fmt: skip
@pytest.mark.parametrize("version", [RUN["OLDEST"], RUN["NEWEST"]])
def test_the_lock_has_wheels_for_each_system(platform, version):
    command = "pip compile pyproject.toml --extra dev -c requirements.lock --only-binary :all:"
    target = ["--python-platform", platform, "--python-version", "{}.{}".format(*version)]
    done = subprocess.run(
        [sys.executable, "-m", "uv", *command.split(), *target],
        cwd=ROOT,
        env={**os.environ, "MACOSX_DEPLOYMENT_TARGET": "12.0"},
        capture_output=True,
        text=True,
    )
    assert "cvxpy==" in done.stdout, done.stderr


def test_the_workflow_fits_githubs_schema_and_calls_the_readmes_command(tmp_path):
    def check(path):
        command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "github-workflows"]
        return subprocess.run([*command, path], capture_output=True, text=True)

    text = (workflow := ROOT / ".github/workflows/test.yml").read_text(encoding="utf-8")
    assert (done := check(workflow)).returncode == 0, done.stdout
    (broken := tmp_path / "broken.yml").write_text(text.replace("runs-on", "run-on"))
    assert "Schema validation errors" in check(broken).stdout
    job = yaml.safe_load(text)["jobs"]["test"]
    assert f"\n{job['steps'][-1]['run']} " in (ROOT / "README.md").read_text(encoding="utf-8")
    matrix = job["strategy"]["matrix"]
    assert [each.split("-")[0] for each in matrix["os"]] == ["ubuntu", "macos", "windows"]
    assert matrix["python"] == ["{}.{}".format(*RUN[each]) for each in ("OLDEST", "NEWEST")]


@pytest.mark.parametrize("own", ["c.Spawner.args = {}", "c.Spawner.args.extend({})"])
def test_the_sample_configuration_keeps_a_hubs_own(tmp_path, own):
    from jupyterhub.spawner import Spawner

    arguments = ["--debug", "--MappingKernelManager.cull_idle_timeout=3600"]
    lines = [
        own.format(arguments),
        "c.Spawner.default_url = '/lab'",
        "c.Spawner.environment = {'OMP_NUM_THREADS': '4'}",
        (ROOT / "deploy" / "jupyterhub_config.py").read_text(encoding="utf-8"),
    ]
    (tmp_path / "hub.py").write_text("\n".join(lines))
    spawner = Spawner(config=PyFileConfigLoader("hub.py", str(tmp_path)).load_config())
    assert spawner.args[:3] == [*arguments, "--MappingKernelManager.cull_interval=30"]
    assert len({each.partition("=")[0] for each in spawner.args}) == len(spawner.args) == 7
    assert spawner.default_url == "/lab"
    assert spawner.environment == {"OMP_NUM_THREADS": "4", "OPENBLAS_NUM_THREADS": "1"}


def with_open_files(soft, hard, code):
    limit = f"import resource as r; r.setrlimit(r.RLIMIT_NOFILE, ({soft}, {hard}))"
    command = [sys.executable, "-c", f"{limit}; from mcesr_widgets.cli import app, main; {code}"]
    return subprocess.run(command, capture_output=True, text=True)


@posix_only
def test_the_app_raises_its_limit_on_open_files_or_says_that_it_cannot():
    code = "print(app._page_limit(0, 30), r.getrlimit(r.RLIMIT_NOFILE)[0])"
    assert with_open_files(256, 1024, code).stdout == "30 1024\n"
    assert with_open_files(256, 256, "print(app._page_limit(0, None))").stdout == "8\n"
    refusal = with_open_files(256, 256, "main('app --students 10'.split())").stderr
    assert "about 8 pages. Lower --students, or raise the hard limit" in refusal


def test_a_worker_ends_with_a_parent_that_is_killed():
    code = (
        "import functools, threading, subprocess; from mcesr_widgets import _worker;"
        "task = functools.partial(eval, 'lambda progress: __import__(\"time\").sleep(100)');"
        "Task = type('Task', (), {'__reduce__': lambda _: (task, ())});"
        "_worker.run(Task(), print, threading.Event())"
    )
    with subprocess.Popen([sys.executable, "-c", code]) as parent:
        while not (workers := psutil.Process(parent.pid).children()):
            assert parent.poll() is None
            time.sleep(0.1)
        time.sleep(4)
        assert workers[0].status() != psutil.STATUS_ZOMBIE
        parent.kill()
    for _ in range(200):
        if not (
            is_alive := workers[0].is_running() and workers[0].status() != psutil.STATUS_ZOMBIE
        ):
            break
        time.sleep(0.1)
    assert not is_alive
