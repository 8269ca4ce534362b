"""What recube raises, and how it warns."""

import inspect
import warnings


class GraphError(Exception):
    """The call or the graph is wrong."""

    __module__ = "recube"


class RunError(Exception):
    """The run failed: a bad file, a full disk, or an engine that is missing or has died."""

    __module__ = "recube"


class RecubeWarning(UserWarning):
    """A task's warning. It is given again whenever its result is reused."""

    __module__ = "recube"


def warn(text: str) -> None:
    """Warns at the line of the user's that called recube."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in ("recube", "functools"):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, RecubeWarning, stacklevel=level)
