"""Set up a private environment in .venv, then run the app or the tests in it.

python3 run.py app [ARGUMENTS]     any mcesr command works here
python3 run.py test [ARGUMENTS]    the arguments go to pytest
python3 run.py docs [STEPS]        builds the manual in site/; --help lists the steps
python3 run.py bench [PARTS]       the benchmarks, with their peers in .venv-bench
"""

import sys

# A file beside this one, such as a random.py, must not stand in for Python's own.
if __name__ == "__main__" and not getattr(sys.flags, "safe_path", False):
    del sys.path[0]

import hashlib
import os
import signal
import subprocess
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
LOCK = ROOT / "requirements.lock"
# The environment, the extras and the module for each task that is not an mcesr command.
TASKS = {
    "test": (".venv", "[dev]", "pytest"),
    "docs": (".venv", "[dev]", "docs.tools"),
    "bench": (".venv-bench", "[bench]", "benchmarks"),
}

# The lock has a wheel, which is a ready-made package, of everything for these versions of Python.
OLDEST, NEWEST = (3, 11), (3, 14)
VERSIONS = "Python {}.{} to {}.{}".format(*OLDEST, *NEWEST)


def why_not(version: tuple, platform: str) -> str:
    """Why this Python cannot install the project, and what to do; or nothing."""
    newest = "{}.{}".format(*NEWEST)
    command = f"py -{newest}" if platform.startswith("win") else f"python{newest}"
    remedy = f"from python.org, and run `{command} run.py` with the same arguments."
    if platform in ("win-arm64", "win32"):
        return (
            "cvxpy has no ready-made packages (wheels) for this Python, which is for ARM or 32 bits. "
            f'Windows also runs the one for x64: install the "64-bit" Python {newest} {remedy}'
        )
    if not OLDEST <= version <= NEWEST:
        return (
            f"This is Python {version[0]}.{version[1]}, and the libraries that mcesr-widgets needs have "
            f"ready-made packages (wheels) for {VERSIONS}. Install Python {newest} {remedy}"
        )
    return ""


def installed_python(folder: str, extras: str) -> Path:
    """Install the project, unless this pyproject.toml and lock have been installed there before."""
    environment = ROOT / folder
    python = environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    wanted = (ROOT / "pyproject.toml").read_bytes() + LOCK.read_bytes() + extras.encode()
    digest = hashlib.sha256(wanted).hexdigest()
    stamp = environment / f"installed-{digest[:16]}"
    if not stamp.exists():
        is_new = not python.with_name("pip.exe" if os.name == "nt" else "pip").exists()
        if is_new and (reason := why_not(sys.version_info[:2], sysconfig.get_platform())):
            sys.exit(reason)
        print(
            f"Installing into {folder}; the first time, this takes a few minutes.", file=sys.stderr
        )
        if is_new:
            venv.create(environment, with_pip=True, symlinks=os.name != "nt")
        install = [python, "-P", "-m", "pip", "install", "-q", "-e", f".{extras}"]
        # The benchmarks' peers need an older cvxpy, and are pinned in pyproject.toml.
        if extras != "[bench]":
            install += ["-c", LOCK.name, "--only-binary=:all:"]
        if subprocess.call(install, cwd=ROOT, stdout=sys.stderr):
            sys.exit(
                f"The installation failed; see above. If no version of a package was found, check the "
                f"network, and that this is a 64-bit {VERSIONS} on Windows, macOS 12 or later, or "
                f"Linux with glibc 2.28 or later. Delete {folder} to start afresh."
            )
        stamp.touch()
    return python


def main(arguments: list) -> None:
    if not arguments:
        sys.exit(__doc__)
    folder, extras, module = TASKS.get(arguments[0], (".venv", "", "mcesr_widgets"))
    if arguments[0] in TASKS:
        os.chdir(ROOT)
        arguments = arguments[1:]
    command = [str(installed_python(folder, extras)), "-P", "-m", module, *arguments]
    if os.name == "nt":
        # Ctrl-C reaches both processes there, and the app must have time to end its kernels.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main(sys.argv[1:])
