"""A run says when one of the scheme's surprises has acted, and only then."""

import scm
from support.mynn import whole_run


def says(result, words):
    return any(words in note for note in result.notes)


def test_barely_stable_air_at_the_surface():
    assert says(whole_run("tc-v35", "l3_orig_ml1", "fixed"), "barely stable")
    assert not says(whole_run("tc-v35", "l3_orig_ml1", "nudged"), "barely stable")
    assert not says(whole_run("tc-v35", "l3_orig_ml2", "fixed"), "barely stable")


def test_a_zigzag_in_km():
    assert says(whole_run("tc-v35", "l3_orig_ml1", "fixed"), "zigzags")
    assert not says(whole_run("cbl", "l25_orig_ml1", "free"), "zigzags")


def test_flicker_at_level_3():
    assert says(scm.run("cbl-calm", "mynn3", {"time.step": 60.0}), "from one step to the next")
    assert not says(scm.run("cbl-calm", "mynn25", {"time.step": 60.0}), "from one step to the next")


def test_cloud_water_in_a_shallow_column():
    short = {"time.duration": 60.0, "time.average": [0.0, 60.0]}
    shallow = short | {"grid.top": 3000.0, "sponge.bottom": 2000.0}
    assert says(scm.run("eyewall", "mynn3", shallow), "no layer cloud")
    assert not says(scm.run("eyewall", "mynn3", shallow | {"scheme.cloud_option": 1}), "no layer cloud")
    assert not says(scm.run("eyewall", "mynn3", short), "no layer cloud")
