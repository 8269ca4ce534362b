"""The calls that make handles."""

import functools
import hashlib
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from ._errors import GraphError
from ._handle import Handle, hinted_class
from ._image import Image
from ._plain import is_astropy, plain, plain_parameters, unit_text

Arguments = ParamSpec("Arguments")
Declared = TypeVar("Declared")


def task(signature: Callable[Arguments, Declared]) -> Callable[Arguments, Declared]:
    """Makes a task from a generated signature. Only the parameters that are given go on, for the engine to check."""
    name, code = signature.__name__, signature.__code__
    input_names = code.co_varnames[: code.co_argcount]
    result = hinted_class(signature.__module__, inspect.get_annotations(signature)["return"])

    @functools.wraps(signature)
    def declare(*inputs: Any, **parameters: Any) -> Handle[Any]:
        named = [parameters.pop(one) for one in input_names[len(inputs) :] if one in parameters]
        if len(inputs) + len(named) != len(input_names):
            usage = ", ".join([*input_names, *(["name=value, ..."] if code.co_kwonlyargcount else [])])
            raise GraphError(
                f"{name} takes {' and '.join(input_names) or 'nothing'} by position and all else by name, but was "
                f"given {len(inputs)} by position. Write {name}({usage}), with ** before a dict of parameters."
            )
        given = plain([*inputs, *named], name)
        return result({"kind": "task", "name": name, "inputs": given, "parameters": plain_parameters(parameters, name)})

    return cast(Callable[Arguments, Declared], declare)


def param(name: str, default: Any) -> Handle[Any]:
    """A value that `run(..., set={name: value})` and the page can change."""
    return Handle({"kind": "param", "name": name, "default": plain(default, f"param({name!r})")})


def fromArray(array: ArrayLike, *, like: Image | Handle[Any], unit: Any = None) -> Handle[Image]:
    """
    An image of these pixels, with the coordinates and beams of another.

    It is keyed by its content, so whatever follows it is reused when it comes out the same.

    Parameters
    ----------
    array
        It has the shape of `like.data`, or of one plane, which takes the first channel and the largest beam. It is
        copied at once, as 32-bit floats. NaN and masked pixels are blank.
    like
        An image, computed or not.
    unit
        The unit of the pixels. Default: that of the array if it is a quantity, and otherwise that of `like`.
    """
    if isinstance(array, Handle):
        raise GraphError("fromArray takes an array, and was given a handle. Compute it, or use it as it is.")
    given: Any = np.asanyarray(array)
    if is_astropy(given, "units", "Quantity"):
        if unit is not None:
            raise GraphError(f"fromArray: the array already has the unit '{given.unit}'. Leave unit out.")
        given, unit = given.value, given.unit
    if given.dtype.kind not in "biuf":
        raise GraphError(f"fromArray: the array holds {given.dtype}. Give real numbers or booleans.")
    pixels = np.array(given, dtype="<f4", order="C")
    if hasattr(given, "mask"):
        pixels[np.broadcast_to(given.mask, pixels.shape)] = np.nan
    return Handle(
        {
            "kind": "array",
            "pixels": pixels,
            "digest": hashlib.sha256(pixels.data).hexdigest(),
            "shape": list(pixels.shape),
            "like": like._as_value() if isinstance(like, Image) else plain(like, "fromArray: like"),
            "unit": None if unit is None else unit_text(unit),
        }
    )
