"""Sends a graph to the engine, with the options and surroundings of its run."""

import logging
import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypedDict

from . import _engine
from ._errors import GraphError, warn
from ._handle import Handle
from ._process import Frame
from ._progress import Bars

log = logging.getLogger("recube")


class Options(TypedDict, total=False):
    """See `run`."""

    set: Mapping[str, Any] | None
    cache: str | os.PathLike[str] | None
    threads: int | None
    memory: int | str | None
    progress: bool
    remote: str | os.PathLike[str] | None
    readOnly: bool | None
    queue: str | None
    wait: str | None


def _program() -> str | None:
    """The notebook or the script that is running, by which the cache's history knows its runs."""
    main = vars(sys.modules["__main__"])
    names = (main.get(name) for name in ("__vsc_ipynb_file__", "__session__", "__file__"))
    return next((os.path.abspath(name) for name in names if isinstance(name, str) and os.path.isfile(name)), None)


def _handles_in(value: Any) -> list[Handle[Any]]:
    if isinstance(value, Handle):
        return [value]
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return [handle for part in parts for handle in _handles_in(part)]


class _Steps:
    """The steps that declare some targets, each after those that it uses, and the arrays that go with them."""

    def __init__(self, targets: Any) -> None:
        self.steps: list[dict[str, Any]] = []
        self.arrays: dict[str, memoryview] = {}
        self._numbers: dict[int, int] = {}
        # A loop can chain more calls than Python may recurse.
        pending = _handles_in(targets)[::-1]
        while pending:
            handle = pending[-1]
            inputs = [one for one in _handles_in(handle._step) if id(one) not in self._numbers]
            if inputs:
                pending.extend(inputs[::-1])
            elif id(pending.pop()) not in self._numbers:
                self._add(handle)
        self.targets = self._referring(targets)

    def _add(self, handle: Handle[Any]) -> None:
        step = self._referring(handle._step)
        if step["kind"] == "array":
            self.arrays[step["digest"]] = step.pop("pixels").reshape(-1).view("u1").data
        self._numbers[id(handle)] = len(self.steps)
        self.steps.append(step)

    def _referring(self, value: Any) -> Any:
        if isinstance(value, Handle):
            return {"$step": self._numbers[id(value)]}
        if isinstance(value, dict):
            return {name: self._referring(part) for name, part in value.items()}
        return [self._referring(item) for item in value] if isinstance(value, list) else value

    @property
    def file(self) -> str | None:
        """The graph file, if the targets are all its own."""
        paths = {step["graph"]["path"] for step in self.steps if step["kind"] == "load"}
        is_alone = len(paths) == 1 and all(step["kind"] in ("load", "field") for step in self.steps)
        return str(paths.pop()) if is_alone else None


@dataclass(frozen=True)
class Job:
    """How a run was made. Its results keep this, so that they find their data after a change of folder."""

    options: dict[str, Any]
    progress: bool
    inputs: tuple[str, ...] = ()
    """The files that it read."""

    @classmethod
    def of(cls, given: dict[str, Any]) -> "Job":
        """From options that are plain data."""
        for name, value in given.items():
            if name not in Options.__annotations__:
                raise GraphError(
                    f"A run has no option {name}. There are: {', '.join(Options.__annotations__)}. "
                    "The values of params go in set={name: value}."
                )
            if _handles_in(value):
                raise GraphError(f"{name} holds a handle, and needs a value. Call .compute() first.")
        if not isinstance(given.get("set", {}), dict):
            raise GraphError(f"set is {given['set']!r}. Give a dict, such as set={{'threshold': '10mJy'}}.")
        options = {"cache": os.environ.get("RECUBE_CACHE") or None, **given, "folder": os.getcwd()}
        for name in ("cache", "remote"):
            folder = options.pop(name, None)
            if folder is None:
                continue
            if not isinstance(folder, str) or not folder.strip():
                raise GraphError(f"{name} is {folder!r}. Give a folder's path.")
            options[name] = os.path.abspath(os.path.expanduser(folder))
        progress = options.pop("progress", True)
        return cls(options, progress)

    def ask(self, message: dict[str, Any], targets: Any, on_pixels: _engine.Listener | None = None) -> Any:
        """Makes a request about a graph, and shows its progress, notes and warnings."""
        graph = _Steps(targets)
        options = {**self.options, "graph": graph.file or _program() or self.options["folder"]}
        with Bars() as bars:

            def listen(frame: Frame) -> None:
                event = frame.message
                if event["type"] == "progress" and self.progress:
                    bars.show(event)
                elif event["type"] == "remark":
                    (warn if event["level"] == "warning" else log.info)(event["text"])
                elif event["type"] == "pixels" and on_pixels:
                    on_pixels(frame)

            whole = {**message, "steps": graph.steps, "targets": graph.targets, "options": options}
            return _engine.request(whole, listen, graph.arrays)
