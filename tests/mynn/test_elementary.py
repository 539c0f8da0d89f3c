"""The vectorisable exp, log and power against the C library's."""

import math

import numpy as np
import pytest

from scm_schemes.common.elementary import exp, log, power

FEW_ULP = 1e-15


def test_exp():
    x = np.concatenate([np.linspace(-700, 700, 1001), np.linspace(-1, 1, 1001)])
    np.testing.assert_allclose([exp(value) for value in x], np.exp(x), rtol=FEW_ULP)


def test_log():
    x = np.concatenate([np.geomspace(1e-300, 1e300, 1001), np.linspace(0.5, 2, 1001)])
    np.testing.assert_allclose([log(value) for value in x], np.log(x), rtol=FEW_ULP)


def test_power():
    assert power(1e10, -3.0) == pytest.approx(1e-30, rel=1e-13, abs=0)
    assert power(32.0, 0.2) == pytest.approx(2.0, rel=FEW_ULP)


def test_exp_saturates_instead_of_wrapping_round():
    assert 0 < exp(-1e6) < 1e-300
    assert 1e300 < exp(1e6) < math.inf


def test_nan_is_not_hidden():
    assert math.isnan(exp(math.nan))
    assert math.isnan(log(math.nan))
