"""impeak, against bettermoments on the public cubes."""

from collections.abc import Iterator

import numpy as np

from harness.case import Case, Images
from harness.compare import Difference, worst
from harness.measuring import agrees
from harness.spectra import GALAXY, ORION, SPIRAL, radio_velocities
from harness.steps import Step, either, exportfits, immoments, task

impeak = task("impeak")

MAPS = ("velocity", "velocity.error", "value", "value.error")


def case(name: str, cube: Step, noise: float) -> Case:
    """The peer's errors are the parabola's slopes, which hold only if the noise cannot choose another channel.

    So they are compared for a noise that is far too small. conformance/errors/spectra.ts holds ours to the scatter.
    """

    def judge(ours: Images, _: Images) -> Iterator[Difference]:
        from bettermoments import collapse_quadratic

        planes, velocities = np.nan_to_num(ours["cube"].planes), radio_velocities(ours["cube"])
        width = abs(velocities[1] - velocities[0])
        theirs = dict(zip(MAPS, collapse_quadratic(velocities, planes, noise), strict=True))
        mine = {name: ours[name].planes[0] for name in MAPS}
        brightest, (second, first) = planes.argmax(axis=0), np.sort(planes, axis=0)[-2:]
        beside = np.take_along_axis(ours["cube"].planes, np.clip(brightest + [[[-1]], [[1]]], 0, len(planes) - 1), 0)
        inside = (brightest > 0) & (brightest < len(planes) - 1) & np.isfinite(beside).all(axis=0) & (first > 0)
        found = inside & (first > 5 * noise)
        yield agrees("value", mine["value"][found], theirs["value"][found], 1e-5)
        offsets = (mine["velocity"] - theirs["velocity"])[found] / width
        yield Difference("velocity, in channels", worst(offsets), 1e-3, f"{found.sum()} pixels")
        clear = found & (first - second > 50 * noise)
        for error in ("value.error", "velocity.error") if clear.sum() > 100 else ():
            yield agrees(error, mine[error][clear], np.abs(theirs[error][clear]))

    peaks = impeak(cube, noise=noise, nsigma=0)
    some_map = immoments(cube, moments=[8])[8]
    maps = {name: exportfits(either(peaks[name], some_map)) for name in MAPS}
    return Case(f"impeak-{name}", maps | {"cube": exportfits(cube)}, judge)


CASES = [
    case("orion", ORION, 0.03),
    case("galaxy", GALAXY, 0.004),
    case("spiral", SPIRAL, 0.012),
    case("slopes", ORION, 1e-4),
]
