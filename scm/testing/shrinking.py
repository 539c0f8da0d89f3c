"""Make a failing column as plain as it can be while it still fails.

Hypothesis's own shrinker takes ten times as long here, as it does not know that the numbers are separate.
"""

from collections.abc import Callable, Iterator
from typing import Any

from .scenario import Scenario
from .strategies import made_possible, rounded

_PLAIN = Scenario()
_PASSES = 3
_HALVINGS = 3  # of the way to the plain value; more would only find the edge of the failure


def _plainer(value: Any, plain: Any) -> Iterator[Any]:
    """The plain value, and then values ever further from it."""
    yield plain
    if type(value) is type(plain) and type(value) in (int, float):
        for halvings in range(1, _HALVINGS + 1):
            between = value + (plain - value) / 2**halvings
            yield round(between) if isinstance(value, int) else rounded(between, 2)


def _candidates(scenario: Scenario, name: str) -> Iterator[Scenario]:
    for value in _plainer(getattr(scenario, name), getattr(_PLAIN, name)):
        yield scenario.but(**{name: value})
    if name == "parameters":
        for dropped in scenario.parameters:
            yield scenario.but(parameters={k: v for k, v in scenario.parameters.items() if k != dropped})


def shrink(scenario: Scenario, fails: Callable[[Scenario], bool]) -> Scenario:
    """Move each field towards its default, as far as `fails` stays true."""
    # Most fields play no part in a failure, so the first pass only tries their defaults.
    for tries in (1, *[None] * _PASSES):
        before = scenario
        for name in reversed(Scenario.model_fields):
            for candidate in list(_candidates(scenario, name))[:tries]:
                if (possible := made_possible(candidate)) != scenario and fails(possible):
                    scenario = possible
                    break
        if scenario == before and not tries:
            break
    return scenario
