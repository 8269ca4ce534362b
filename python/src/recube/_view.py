"""The page."""

import contextlib
import os
import sys
import time
import webbrowser
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from . import _engine
from ._job import Job
from ._plain import plain, plain_parameters
from ._run import Targets, declared


@dataclass(frozen=True)
class View:
    """A page that is served until it is closed, or the interpreter ends. As a context manager, it closes itself."""

    url: str

    def close(self) -> None:
        if _engine.is_running():
            _engine.request({"type": "closeView", "url": self.url})

    def wait(self) -> None:
        """Serves the page until Ctrl-C. A script needs this, since the page ends with it."""
        with self, contextlib.suppress(KeyboardInterrupt):
            while _engine.is_running():
                time.sleep(0.2)

    def __enter__(self) -> "View":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def view(
    targets: Targets,
    *,
    set: Mapping[str, Any] | None = None,
    cache: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    port: int | None = None,
    browser: bool = True,
) -> View:
    """
    Opens the page of `recube view` on these targets, and returns at once. Each `param` has a field there.

    Parameters
    ----------
    targets, set, cache, threads, memory
        As for `run`.
    port
        Default: 8642, or any free one.
    browser
        False to print the address, and open nothing.
    """
    job = Job.of(plain_parameters({"set": set, "cache": cache, "threads": threads, "memory": memory}, "view"))
    page = View(job.ask({"type": "view", "port": plain(port, "view: port")}, plain(declared(targets), "view")))
    print(f"The page is at {page.url}", file=sys.stderr)
    if browser:
        webbrowser.open(page.url)
    return page
