"""Every public parameter is documented, and the docstrings' examples run."""

import doctest
import inspect
import re
import subprocess
import sys
from importlib.metadata import version

import pytest

import mcesr_widgets as mw
from mcesr_widgets.cli import main
from tests.release.surface import callables, exported
from tests.support import random_returns

CALLABLES = dict(callables())
EXPORTED = dict(exported())
WITH_EXAMPLES = (
    "load load_market Dataset.select Frontier Frontier.from_returns Frontier.mcesr GroupLimit hold_out "
    "walk_forward bootstrap run_study ExplorerState FrontierExplorer"
)


def docstring(name):
    """A class's own text, and that of its constructor."""
    owners = [EXPORTED[name], CALLABLES[name]] if name in EXPORTED else [CALLABLES[name]]
    return "\n\n".join(dict.fromkeys(inspect.getdoc(each) or "" for each in owners))


@pytest.mark.parametrize("name", CALLABLES)
def test_every_parameter_has_an_entry_and_a_sentence(name):
    entries = re.findall(r"(?m)^([\w*, ]+)(?: : .*)?\n {4}\S", docstring(name))
    documented = set(re.findall(r"\w+", " ".join(entries)))
    wanted = set(inspect.signature(CALLABLES[name]).parameters) - {"self"}
    assert {each for each in wanted if not each.startswith("_")} - documented == set()


@pytest.mark.parametrize("name", WITH_EXAMPLES.split())
def test_the_examples_print_what_they_say(name):
    test = doctest.DocTestParser().get_doctest(docstring(name), {"mw": mw}, name, None, None)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted > 0
    assert failed == 0


def test_the_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out.split() == ["mcesr", mw.__version__]
    assert mw.__version__ == version("mcesr-widgets")


def test_solving_loads_no_widgets_and_no_cvxpy(tmp_path):
    random_returns(3).to_csv(tmp_path / "returns.csv")
    code = (
        "import sys; from mcesr_widgets.cli import main;"
        "main('solve returns.csv --r-min 0 --r-max 0.001'.split()); print(*sys.modules)"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).split())
    assert b"MCESR" in loaded
    assert not loaded & {b"matplotlib", b"ipywidgets", b"bqplot", b"cvxpy"}
