import asyncio
import threading

import pytest
import traitlets
from IPython.core.completer import provisionalcompleter
from IPython.core.interactiveshell import InteractiveShell

import mcesr_widgets as mw
from mcesr_widgets.widgets.state.settings.table import NAMES
from tests.support import random_returns
from tests.widgets.support import control, finish, text

TRAITS = mw.ExplorerState.class_traits()


def listen(state):
    heard = []
    state.observe(lambda change: heard.append(change["name"]))
    return heard


def test_every_setting_is_a_trait_with_a_type_and_help():
    assert set(TRAITS) == {*NAMES, "data", "frontier", "portfolio"}
    state = mw.ExplorerState()
    for name, trait in TRAITS.items():
        assert trait.help.endswith("."), name
        assert trait.info() != traitlets.Any().info(), name
        value = getattr(state, name)
        assert trait.allow_none if value is None else trait.validate(state, value) == value


@pytest.mark.parametrize(
    ("changes", "fired"),
    [
        ({}, []),
        ({"r_max": 0.004, "groups": [], "max_weight": None}, []),
        ({"data": random_returns(3)}, []),
        ({"per_year": False, "seed": 3}, ["per_year", "seed"]),
        ({"assets": ["A0", "A1", "A2"]}, ["assets"]),
        ({"r_max": 0.003}, ["r_max", "portfolio"]),
        ({"max_weight": 0.34}, ["max_weight", "frontier", "portfolio"]),
    ],
)
def test_a_trait_fires_only_when_its_value_changes(changes, fired):
    state = mw.ExplorerState(random_returns(3), r_min=0, r_max=0.004)
    heard = listen(state)
    state.update(**changes)
    assert heard == fired


def test_background_work_fires_no_trait_and_draws_on_the_kernels_thread():
    state = mw.ExplorerState(random_returns(3), resamples=20)
    panel, heard, threads = mw.panels.SamplingError(state), listen(state), set()
    for widget in (panel._bar, panel._status):
        widget.observe(lambda _: threads.add(threading.current_thread()))

    async def as_a_kernel_would():
        control(panel, "Run the bootstrap").click()
        await asyncio.to_thread(finish, panel)

    asyncio.run(as_a_kernel_would())
    assert "20 resamples" in text(panel)
    assert (heard, threads) == ([], {threading.current_thread()})


def test_widgets_take_a_layout():
    explorer = mw.FrontierExplorer(layout={"max_width": "900px"}, r_max=0.002)
    assert (explorer.layout.max_width, explorer.r_max) == ("900px", 0.002)
    assert mw.panels.Controls(explorer, layout={"width": "50%"}).layout.width == "50%"


@pytest.mark.parametrize("kind", ["FrontierExplorer", "ExplorerState"])
def test_tab_completes_the_settings(kind):
    shell, code = InteractiveShell.instance(), f"mw.{kind}(r_min=0, max_"
    shell.user_ns["mw"] = mw
    with provisionalcompleter():
        found = {each.text for each in shell.Completer.completions(code, len(code))}
    assert {"max_weight=", "max_gross=", "max_assets="} <= found


@pytest.mark.parametrize(
    ("name", "advice"),
    [("rmax", "Did you mean 'r_max'"), ("Short_Sale", "'short_sales'"), ("cap", "changed.$")],
)
def test_a_misspelt_setting_warns_at_the_users_line(name, advice):
    with pytest.warns(mw.DataWarning, match=advice) as caught:
        setattr(mw.FrontierExplorer(), name, 0.001)
    assert caught[0].filename == __file__


def test_a_subclass_has_attributes_of_its_own():
    own = type("Own", (mw.ExplorerState,), {"__module__": __name__})()
    own.course = "Finance 101"
    assert own.course == "Finance 101"


def test_an_asset_has_one_colour_whatever_was_looked_at_first():
    first, second = (
        mw.ExplorerState(),
        mw.ExplorerState(short_sales=True, start="1990", max_weight=0.1),
    )
    mw.panels.FrontierChart(first), mw.panels.HoldOut(second)
    pens = [
        list(map(e._store.snapshot.model.colours.of, first.data.returns)) for e in (first, second)
    ]
    assert pens[0] == pens[1]
    assert len(set(pens[0])) == 12


def test_an_asset_keeps_its_colour_in_saved_work(tmp_path):
    state = mw.ExplorerState(max_weight=0.1)
    state.save(tmp_path / "work.json")
    pens = [
        list(map(each._store.snapshot.model.colours.of, state.data.returns))
        for each in (state, mw.ExplorerState.from_file(tmp_path / "work.json"))
    ]
    assert pens[0] == pens[1]
