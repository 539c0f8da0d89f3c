import pytest

from scm.scheme.registry import load_scheme, presets


@pytest.fixture(params=presets())
def scheme(request):
    """Every preset in turn."""
    return load_scheme(request.param).scheme
