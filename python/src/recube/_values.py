"""Makes Python's objects of the values that the engine sends."""

import functools
import operator
from typing import Any

import numpy as np

from ._handle import Handle
from ._image import Image
from ._job import Job
from ._stored import Plot, Stored

STORED = {"image": Image, "plot": Plot, "stored": Stored}


def value_of(sent: Any, whole: Handle[Any], job: Job, path: tuple[Any, ...] = ()) -> Any:
    """`sent` is the part of the value of `whole` that `path` leads to."""
    if isinstance(sent, list):
        return [value_of(item, whole, job, (*path, index)) for index, item in enumerate(sent)]
    if not isinstance(sent, dict):
        return sent
    kind = sent.get("$kind")
    if kind is None:
        return {name: value_of(part, whole, job, (*path, name)) for name, part in sent.items()}
    if kind == "array":
        return np.frombuffer(sent["bytes"], sent["type"]).copy()
    handle = functools.reduce(operator.getitem, path, whole)
    return handle if kind == "handle" else STORED[kind](sent, handle, job)
