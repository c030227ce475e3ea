"""What a release offered is still offered. The JSON files beside this one are never rewritten."""

import json
from pathlib import Path

import pytest

from tests.release import surface

RELEASES = {
    path.stem: json.loads(path.read_text(encoding="utf-8"))
    for path in Path(__file__).parent.glob("*.json")
}
each_release = pytest.mark.parametrize("release", RELEASES.values(), ids=list(RELEASES))


def test_each_release_is_pinned():
    assert {"59d2a81", "490a6b8"} <= set(RELEASES)


@each_release
@pytest.mark.parametrize("part", ["names", "traits", "flags"])
def test_nothing_is_gone(release, part):
    today = surface.PARTS[part]()
    assert set(release[part]) - set(today) == set()
    lost = {name: set(facts) - set(today[name]) for name, facts in release[part].items()}
    assert {name: facts for name, facts in lost.items() if facts} == {}


@each_release
def test_old_calls_mean_the_same(release):
    today = surface.signatures()
    for name, old in release["signatures"].items():
        new = today[name]
        positional = [each for each in old if "POSITIONAL" in each]
        assert new[: len(positional)] == positional, name
        assert set(old) <= set(new), name
        added = set(new) - set(old)
        assert all(" = " in each or "VAR_" in each for each in added), name


@each_release
def test_outputs_keep_their_columns_in_place(release):
    today = surface.outputs()
    kept = {name: today[name][: len(old)] for name, old in release["outputs"].items()}
    assert kept == release["outputs"]
