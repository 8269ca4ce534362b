"""The differences between two results of imfit."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from harness.compare import Difference
from harness.measuring import agrees


def size_differences(what: str, ours: dict[str, Any], casa: dict[str, Any]) -> Iterator[Difference]:
    for axis in ("majoraxis", "minoraxis"):
        yield agrees(f"{what} axes", ours[axis]["value"], casa[axis]["value"])
    turn = (ours["positionangle"]["value"] - casa["positionangle"]["value"] + 90) % 180 - 90
    yield Difference(f"{what} angle, degrees", abs(turn), 0.5)


def fit_differences(ours: dict[str, Any], casa: dict[str, Any]) -> Iterator[Difference]:
    counts = [side["results"]["nelements"] for side in (ours, casa)]
    yield Difference("components not in both", abs(counts[0] - counts[1]) + (counts[0] == 0), 0, str(ours["problems"]))
    if "zerooff" in casa:
        yield agrees("zero level", ours["zerooff"]["value"], casa["zerooff"]["value"])
    for name in (f"component{index}" for index in range(min(counts))):
        mine, theirs = (side["results"][name] for side in (ours, casa))
        missing = theirs.keys() - mine.keys() | theirs["shape"].keys() - mine["shape"].keys()
        yield Difference("keys that are missing", len(missing), 0, str(missing))
        yield agrees("flux", mine["flux"]["value"][0], theirs["flux"]["value"][0])
        yield agrees("peak", mine["peak"]["value"], theirs["peak"]["value"])
        yield from size_differences("fitted", mine["shape"], theirs["shape"])
        place, other = ([side["shape"]["direction"][at]["value"] for at in ("m0", "m1")] for side in (mine, theirs))
        apart = 3600 * np.degrees(np.hypot((place[0] - other[0]) * np.cos(place[1]), place[1] - other[1]))
        yield Difference("position, in minor axes", apart / theirs["shape"]["minoraxis"]["value"], 0.01)
        mine, theirs = (side["deconvolved"][name] for side in (ours, casa))
        # CASA calls a point what is unresolved along either axis, and recube what is so along both, within its errors.
        if not mine["ispoint"] and not theirs["ispoint"]:
            yield from size_differences("deconvolved", mine["shape"], theirs["shape"])
