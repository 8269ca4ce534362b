"""Turns what Python gives a task into the plain data that a graph file would have written."""

import os
import reprlib
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._errors import GraphError
from ._handle import Handle, unescaped
from ._stored import Stored


def is_astropy(value: object, module: str, name: str) -> bool:
    """astropy is slow to import, and nothing can be of one of its classes until the user has imported that."""
    return isinstance(value, getattr(sys.modules.get(f"astropy.{module}"), name, ()))


def unit_text(unit: Any) -> str:
    return str(unit).replace(" / ", "/").replace("byte", "B")


def _with_unit(numbers: Any, unit: str) -> Any:
    if isinstance(numbers, list):
        return [_with_unit(number, unit) for number in numbers]
    if not unit:
        return numbers
    # A unit such as "1000 m" must not run into the number.
    return f"{repr(numbers).removesuffix('.0')}{' ' if unit[0].isdigit() else ''}{unit}"


def _direction(place: Any) -> Any:
    """As CASA writes one. The engine converts between frames, but knows fewer than astropy."""
    if not place.isscalar:
        return [_direction(one) for one in place]
    return f"ICRS {float(place.icrs.ra.deg):.14f}deg {float(place.icrs.dec.deg):.14f}deg"


def plain(value: Any, where: str) -> Any:
    """A copy, so that a later change to a list or an array does not reach the graph. `where` starts a message."""
    if value is None or isinstance(value, Handle):
        return value
    if isinstance(value, Stored):
        return value._as_input()
    if is_astropy(value, "units", "Quantity"):
        return _with_unit(value.value.tolist(), unit_text(value.unit))
    if is_astropy(value, "units", "UnitBase"):
        return unit_text(value)
    if is_astropy(value, "coordinates", "SkyCoord"):
        return _direction(value)
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufUO" and value.dtype != np.longdouble:
        # A column of a table has a unit, and is no Quantity.
        unit = getattr(value, "unit", None)
        return plain(value.tolist(), where) if unit is None else _with_unit(value.tolist(), unit_text(unit))
    if isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return {str(plain(name, where)): plain(part, where) for name, part in value.items() if part is not None}
    if isinstance(value, Sequence) and not isinstance(value, bytes | bytearray):
        return [plain(item, where) for item in value]
    raise GraphError(
        f"{where}: {reprlib.repr(value)} is a {type(value).__name__}, which recube cannot take. "
        "Give numbers, text, booleans, paths, quantities, handles, or lists, arrays and dicts of those."
    )


def plain_parameters(parameters: Mapping[str, Any], owner: str) -> dict[str, Any]:
    """None leaves a parameter at its default."""
    return {
        unescaped(name): plain(value, f"{owner}: {name}") for name, value in parameters.items() if value is not None
    }
