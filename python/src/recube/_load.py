"""Graph files."""

import os
from typing import Any

from . import _engine
from ._errors import GraphError
from ._handle import Handle, unescaped
from ._job import Job
from ._values import value_of


class _NoExport(GraphError, AttributeError):
    """It is an AttributeError too, so that `hasattr` can answer."""


class Graph:
    """A graph file's exports, as `graph.cube` or `graph["cube"]`. Its default export is `graph.default`."""

    def __init__(self, path: str, exports: dict[str, Any]) -> None:
        self._path = path
        targets = exports.get("default")
        self._exports = {**(targets if isinstance(targets, dict) else {}), **exports}

    def __getitem__(self, name: str) -> Any:
        if name in self._exports:
            return self._exports[name]
        raise _NoExport(f"{self._path} does not export {name}. It exports: {', '.join(self._exports) or 'nothing'}.")

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[unescaped(name)]

    def __iter__(self) -> Any:
        return iter(self._exports)

    def __dir__(self) -> list[str]:
        return list(self._exports)

    def __repr__(self) -> str:
        return f"<recube graph {self._path}, which exports {', '.join(self._exports) or 'nothing'}>"


def load(path: str | os.PathLike[str]) -> Graph:
    """
    Reads a graph file, and gives its exports: handles as handles, and plain data as they are.

    The file's relative paths count from its own folder. After an edit, load it again.
    """
    name = os.path.expanduser(os.fsdecode(path))
    answer = _engine.request({"type": "load", "path": name})
    return Graph(name, value_of(answer["exports"], Handle({"kind": "load", "graph": answer["graph"]}), Job.of({})))
