"""Preparing once what fixed thermodynamics never change does not change the answer."""

import numpy as np
import pytest

from scm.case.load import load_case
from scm.column.build import advance, build_model
from scm.scheme.registry import load_scheme, presets


@pytest.mark.parametrize("case", ["tc-v18", "eyewall"])
@pytest.mark.parametrize("name", presets())
def test_a_prepared_run_equals_one_that_prepares_every_step(name, case):
    prepared, afresh = (build_model(load_case(case), load_scheme(name).scheme) for _ in range(2))
    advance(prepared, 200)
    for _ in range(200):
        afresh.own.block("prepared")[:] = 0.0
        afresh.scheme.call("setup")
        afresh.scheme.call("prepare")
        advance(afresh, 1)
    for (_, once), (_, always) in zip(prepared.recorded(), afresh.recorded(), strict=True):
        np.testing.assert_allclose(once, always, rtol=1e-12, atol=0)
