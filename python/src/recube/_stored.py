"""Results whose data stay in the cache until they are asked for."""

from functools import cached_property
from typing import Any

from ._engine import Listener
from ._handle import Handle
from ._job import Job


class Stored:
    """A computed result that is in the cache, such as visibilities. A task takes it in place of a handle."""

    def __init__(self, description: dict[str, Any], handle: Handle[Any], job: Job) -> None:
        self._description = description
        self._handle = handle
        self._job = job

    def _ask(self, message: dict[str, Any], on_pixels: Listener | None = None) -> Any:
        return self._job.ask({**message, "packed": self._description["packed"]}, self._handle, on_pixels)

    def _as_value(self) -> Handle[Any]:
        return Handle({"kind": "value", "packed": self._description["packed"], "files": self._job.inputs})

    def _as_input(self) -> Handle[Any]:
        """Not its own handle, whose value would follow a later change of a `param` or of a file."""
        return self._as_value()

    def __repr__(self) -> str:
        return f"<recube {self._description['what']}, in the cache>"


class Drawn(Stored):
    """A result that a notebook shows as its picture."""

    @cached_property
    def png(self) -> bytes:
        """The picture that `exportpng` would write."""
        return bytes(self._ask({"type": "picture", "format": "png"}))

    @cached_property
    def svg(self) -> str:
        """The same picture, as SVG."""
        return bytes(self._ask({"type": "picture", "format": "svg"})).decode()

    def _repr_png_(self) -> bytes:
        return self.png


class Plot(Drawn):
    """A computed plot."""

    def __repr__(self) -> str:
        return "<recube plot>"
