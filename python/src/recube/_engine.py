"""Requests to the one engine that serves this interpreter. It starts with the first, and again if it has died."""

import atexit
import contextlib
import itertools
import os
import queue
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any

from ._errors import GraphError, RunError
from ._process import Frame, Process, pack

STOP_SECONDS = 3
"""An engine that takes longer to stop is stuck in a user's node, and is killed."""

Listener = Callable[[Frame], None]

_process: Process | None = None
_lock = threading.Lock()
_ids = itertools.count()


class _NotTaken(RunError):
    """The engine ended before it began on the request."""


def request(
    message: dict[str, Any], listener: Listener | None = None, arrays: Mapping[str, memoryview] | None = None
) -> Any:
    """Gives the answer. `listener` is told of the events before it, and `arrays` are bytes that may be asked for."""
    with _lock:
        try:
            return _exchange(message, listener, arrays or {})
        except _NotTaken:
            return _exchange(message, listener, arrays or {})


def is_running() -> bool:
    return _process is not None and _process.ending is None


def _exchange(message: dict[str, Any], listener: Listener | None, arrays: Mapping[str, memoryview]) -> Any:
    global _process
    if _process is None or not is_running():
        _close()
        _process = Process()
    process, number = _process, next(_ids)
    packed, has_begun = pack({"id": number, "folder": os.getcwd(), **message}), False
    try:
        process.send(packed)
        while frame := process.receive():
            event = frame.message
            # A request that has been stopped may leave events behind.
            if event["request"] != number:
                continue
            has_begun = True
            if event["type"] in ("answer", "error"):
                break
            if event["type"] == "floats":
                floats = arrays[event["digest"]][4 * int(event["first"]) : 4 * int(event["end"])]
                process.send(pack({"type": "floats", "id": number}, floats))
            elif listener:
                listener(frame)
    except BaseException:
        _stop(process, number)
        raise
    if frame is None:
        process.close()
        raise (RunError if has_begun else _NotTaken)(
            f"recube's engine ended with {process.ending}. Finished work is kept, and the next call starts another. "
            "If the machine ran out of memory, give a smaller budget with memory=."
        )
    if event["type"] == "error":
        raise (GraphError if event["tag"] == "GraphError" else RunError)(event["message"])
    return event["value"]


def _stop(process: Process, number: int) -> None:
    """Stops a request and waits for its end. If that takes too long, or Ctrl-C comes again, the engine is killed."""
    has_stopped = False
    try:
        process.send(pack({"type": "stop", "id": number}))
        deadline = time.monotonic() + STOP_SECONDS
        with contextlib.suppress(queue.Empty):
            while not has_stopped and (frame := process.receive(max(0, deadline - time.monotonic()))):
                has_stopped = frame.message["type"] == "stopped"
    finally:
        if not has_stopped:
            process.kill()


@atexit.register
def _close() -> None:
    if _process is not None:
        _process.close()


def _forget() -> None:
    """A forked child starts an engine of its own."""
    global _process, _lock
    if _process is not None:
        _process.abandon()
    _process, _lock = None, threading.Lock()


os.register_at_fork(after_in_child=_forget)
