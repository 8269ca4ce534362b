"""Computes targets."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence, ValuesView
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from ._errors import GraphError, RunError
from ._handle import Handle
from ._job import Job, Options
from ._load import Graph
from ._plain import plain, plain_parameters
from ._values import value_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

Targets = Handle[Any] | Graph | Iterable[Any]


@dataclass(frozen=True)
class Result:
    """What a run gave, and what it did."""

    values: Any
    """The targets, with each handle replaced by its value."""
    why: str
    """What had changed since the last run of this script or notebook, and what followed from that."""
    warnings: list[str]
    stages: dict[str, dict[str, float]] = field(repr=False)
    """For each stage: how many nodes were `computed` and `reused`, and the `seconds` that they took."""
    notes: list[str] = field(repr=False)
    """Choices that were made for you, such as which data column was read."""
    inputs: list[str] = field(repr=False)
    """The files and folders that were read."""
    outputs: list[dict[str, Any]] = field(repr=False)
    """For each exported file: its `path`, and whether it was `written` or already right."""
    params: dict[str, Any] = field(repr=False)
    """The value of each `param`."""
    run: str = field(repr=False)
    """The run's id in the cache's history."""
    seconds: float = field(repr=False)


def declared(targets: Targets) -> Any:
    if isinstance(targets, Graph):
        return targets.default
    return list(targets) if isinstance(targets, Iterator | ValuesView) else targets


def _in_shape(targets: Any, sent: Any, job: Job) -> Any:
    """The values, in the dicts, lists and tuples that the targets were in."""
    if isinstance(targets, Mapping):
        return {
            name: None if part is None else _in_shape(part, sent[str(plain(name, "run"))], job)
            for name, part in targets.items()
        }
    if isinstance(targets, Sequence) and not isinstance(targets, str):
        items = [_in_shape(item, value, job) for item, value in zip(targets, sent, strict=True)]
        return tuple(items) if isinstance(targets, tuple) else items
    return value_of(sent, targets, job) if isinstance(targets, Handle) else targets


def run(targets: Targets, **options: Unpack[Options]) -> Result:
    """
    Computes a handle, or a list or a dict of them, reusing what the cache holds. Ctrl-C stops it, and keeps its work.

    Parameters
    ----------
    targets
        Handles, or a loaded graph, which stands for its default export.
    set
        New values for the graph's `param`s, by name.
    cache
        The cache's folder. Default: RECUBE_CACHE, or else `.recube` in the current folder.
    threads
        Worker threads. Default: one for each core.
    memory
        The memory budget, in bytes or like "2GB". Default: half of the machine's.
    progress
        False for no progress bars.
    remote, readOnly, queue, wait
        For a cluster, as the command's options.

    Raises
    ------
    GraphError
        If the graph is wrong.
    RunError
        If the run fails.
    """
    wanted, job = declared(targets), Job.of(plain_parameters(options, "run"))
    try:
        answer = job.ask({"type": "run"}, plain(wanted, "run"))
    except (GraphError, RunError) as error:
        # The frames below this one tell only how the message travelled.
        raise error.with_traceback(None) from None
    job = replace(job, inputs=tuple(answer["inputs"]))
    return Result(**{**answer, "values": _in_shape(wanted, answer["values"], job)})
