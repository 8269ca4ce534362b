"""What the measuring tasks are held to."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from harness.compare import Difference, rms, worst

MIN_SKIES = 200


def agrees(what: str, ours: ArrayLike, peer: ArrayLike, tolerance: float = 0.01) -> Difference:
    """Each value, relative to the peer's. One that is missing on one side alone fails."""
    mine, theirs = (np.atleast_1d(np.asarray(side, float)) for side in (ours, peer))
    difference = worst(mine / theirs - 1) if (np.isnan(mine) == np.isnan(theirs)).all() else np.inf
    return Difference(f"{what}, relative", difference, tolerance, f"{mine.ravel()[:3]}, peer {theirs.ravel()[:3]}")


def honest(what: str, values: ArrayLike, stated_errors: ArrayLike) -> Difference:
    """The errors that were stated for many noisy copies of one sky, against the scatter of the values."""
    found, stated = (np.asarray(side, float) for side in (values, stated_errors))
    count = int(np.isfinite(found).sum())
    ratio = rms(stated) / np.nanstd(found, ddof=1) if count >= MIN_SKIES else np.inf
    return Difference(f"{what}, error against scatter", abs(ratio - 1), 0.15, f"{ratio:.3f} times, over {count} skies")


def passed(differences: Iterable[Difference]) -> str:
    """For the `check` of a timed task: a line that lists the differences. It raises if one is too large."""
    listed = list(differences)
    line = "; ".join(f"{one.what} {one.value:.2g} of {one.tolerance:g}" for one in listed)
    if not all(one.passed for one in listed):
        raise SystemExit(line)
    return line
