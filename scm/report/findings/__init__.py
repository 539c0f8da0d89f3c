"""The papers' findings, tested. Each module here that has a `TOPIC` is in the report, in order of name."""

import pkgutil
from importlib import import_module

from .finding import Topic


def topics() -> list[Topic]:
    modules = (import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__))
    return [module.TOPIC for module in modules if hasattr(module, "TOPIC")]
