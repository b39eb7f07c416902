"""The pictures that belong to one lesson. Each module here lists its own, by name, in `PICTURES`."""

import pkgutil
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

from qpkit._numerics.checks import check_name
from qpkit.explorers._explorer import Explorer


@cache
def _makers() -> dict[str, Callable[..., Explorer]]:
    modules = (import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__))
    makers: dict[str, Callable[..., Explorer]] = {}
    for module in modules:
        listed = getattr(module, "PICTURES", {})
        if taken := sorted(makers.keys() & listed):
            raise ImportError(f"{module.__name__} lists pictures under names already in use: {taken}.")
        makers |= listed
    return makers


def picture(name: str, /, *arguments: Any, **settings: Any) -> Explorer:
    """One of the lessons' own pictures. `settings` are its controls' starting values."""
    return _makers()[check_name("picture", name, _makers())](*arguments, **settings)
