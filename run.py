"""Set up a private environment in .venv, then run the app or the tests in it.

python3 run.py app [ARGUMENTS]     any mcesr command works here
python3 run.py test [ARGUMENTS]    the arguments go to pytest
python3 run.py bench [PARTS]       the benchmarks, with their peers in .venv-bench
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
LOCK = ROOT / "requirements.lock"
# The environment, the extras and the module for each task that is not an mcesr command.
TASKS = {"test": (".venv", "[dev]", "pytest"), "bench": (".venv-bench", "[bench]", "benchmarks")}


def installed_python(folder: str, extras: str) -> Path:
    """Install the project, unless this pyproject.toml and lock have been installed there before."""
    environment = ROOT / folder
    python = environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    wanted = (ROOT / "pyproject.toml").read_bytes() + LOCK.read_bytes() + extras.encode()
    digest = hashlib.sha256(wanted).hexdigest()
    stamp = environment / f"installed-{digest[:16]}"
    if not stamp.exists():
        print(
            f"Installing into {folder}; the first time, this takes a few minutes.", file=sys.stderr
        )
        if not python.with_name("pip.exe" if os.name == "nt" else "pip").exists():
            venv.create(environment, with_pip=True, symlinks=os.name != "nt")
        install = [python, "-m", "pip", "install", "-q", "-e", f".{extras}"]
        # The benchmarks' peers need an older cvxpy, and are pinned in pyproject.toml.
        if extras != "[bench]":
            install += ["-c", LOCK.name]
        if subprocess.call(install, cwd=ROOT, stdout=sys.stderr):
            sys.exit(f"The installation failed; see above. Delete {folder} to start afresh.")
        stamp.touch()
    return python


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is run by whatever Python is there
        sys.exit("mcesr-widgets needs Python 3.11 or later.")
    if not arguments:
        sys.exit(__doc__)
    folder, extras, module = TASKS.get(arguments[0], (".venv", "", "mcesr_widgets"))
    if arguments[0] in TASKS:
        os.chdir(ROOT)
        arguments = arguments[1:]
    command = [str(installed_python(folder, extras)), "-m", module, *arguments]
    if os.name == "nt":
        # Ctrl-C reaches both processes there, and the app must have time to end its kernels.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main(sys.argv[1:])
