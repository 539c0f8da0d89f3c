import pickle

import numpy as np
import pytest

import scm
from scm.case.load import load_case
from scm.case.overrides import parse_value


def changed(name="tc-v35", **overrides):
    return load_case(name).with_overrides({key.replace("__", "."): value for key, value in overrides.items()})


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("5", 5),
        (".5", 0.5),
        ("1e-4", 1e-4),
        ("False", False),
        ("nudged", "nudged"),
        ("[1, 2]", [1, 2]),
        ("1,2", [1, 2]),
        ("[wind,stress]", ["wind", "stress"]),
        ("My File.csv", "My File.csv"),
    ],
)
def test_values_as_people_type_them(text, value):
    assert parse_value(text) == value


def test_cells_on_listed_faces_gives_uniform_cells_to_the_same_top():
    np.testing.assert_allclose(changed(grid__cells=30).faces, np.arange(0, 3001, 100))


@pytest.mark.parametrize(("cells", "first"), [(5, 1.0), (60, 10.0), (10_000, 0.01), (60, 50.0)])
def test_a_stretched_grid_is_geometric_and_ends_at_the_top(cells, first):
    depths = np.diff(changed(grid__cells=cells, grid__first=first).faces)
    assert (len(depths), depths[0], depths.sum()) == pytest.approx((cells, first, 3000))
    np.testing.assert_allclose(depths[1:] / depths[:-1], depths[1] / depths[0], rtol=1e-8)


@pytest.mark.parametrize(
    "overrides",
    [
        {"time.step": 5},
        {"grid.cells": 60},
        {"thermodynamics.mode": "nudged"},
        {"scheme.asymptotic_length": 60},
        {"forcing.radius": 75000},
        {"time.duration": 20000},
    ],
    ids=str,
)
def test_overrides_that_keep_the_reference(overrides):
    assert 0 < scm.run("tc-v35", "louis", overrides).score < 1


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("forcing.gradient_wind", 50),
        ("forcing.radius", 80e3),
        ("surface.temperature", 303),
        ("time.average", [0, 3600]),
        ("thermodynamics.mode", "free"),
        ("thermodynamics.sounding", "target.csv"),
        ("sponge", None),
    ],
)
def test_overrides_that_void_the_reference_say_so(key, value):
    result = scm.run("tc-v35", "louis", {key: value})
    assert (result.score, result.reference, result.reference_noise, result.errors) == (None, None, None, {})
    assert key in result.notes[0]


def test_another_kind_of_surface_drops_the_old_kinds_keys():
    case = changed("cbl-calm", surface__kind="sea", surface__temperature=301)
    assert case.settings.surface.temperature == 301


def test_times_that_are_not_whole_steps_are_rounded_with_a_note():
    assert "18000" not in (note := scm.run("tc-v35", "louis", {"time.step": 7}).notes[0])
    assert "17997 s" in note


def test_a_case_travels_whole():
    case = changed(time__step=np.float32(5))
    copy = pickle.loads(pickle.dumps(case))
    assert copy.digest() == case.digest() != load_case("tc-v35").digest()
