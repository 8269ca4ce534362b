"""A comet, by the ephemeris that ephemeris.py attaches to the small set.

Two things are held to the ephemeris and not to CASA. CASA centres the image where the body is a minute after the first
time stamp, and it works out LSRK as if the body never left its first place.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from harness import compare
from harness.case import Case, Images, dirty_case
from harness.common import CUBE, GRID, LINE
from harness.compare import LIGHT_SPEED, Difference, worst
from harness.fits_image import FitsImage
from harness.inputs import locate
from harness.steps import read_vis, tclean
from harness.visibilities import read_set

NEAR, FAR = "moving", "moving-topocentric"
TARGET = 1
TRACK = {"field": "Disk", "phasecenter": "TRACKFIELD"}
SOURCE = TRACK | {"specmode": "cubesource", "outframe": ""}
MFS_CHANNELS = (2, 9)


def body_at(path: Path, times: np.ndarray) -> np.ndarray:
    """Right ascension and declination in degrees, for each time."""
    from casatools import table

    tool = table()
    tool.open(str(next((path / "FIELD").glob("EPHEM0_*"))), lockoptions={"option": "usernoread"})
    places = [np.interp(times / 86_400, tool.getcol("MJD"), tool.getcol(name)) for name in ("RA", "DEC")]
    tool.close()
    return np.stack(places, axis=1)


def first_execution(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """The target's time stamps, and the edges of the channels of MFS_CHANNELS in Hz."""
    vis = read_set(path)
    rows = next(columns for (window, _), columns in vis.rows.items() if window == 0)
    centres, widths = (vis.subtables[f"SPECTRAL_WINDOW {name}"][0] for name in ("CHAN_FREQ", "CHAN_WIDTH"))
    first, last = MFS_CHANNELS
    edges = np.array([centres[first] - widths[first] / 2, centres[last] + widths[last] / 2])
    return np.unique(rows["TIME"][rows["FIELD_ID"] == TARGET]), edges


def centre(path: Path, ours: FitsImage, casa: FitsImage) -> Difference:
    truth = casa.wcs.deepcopy()
    times, _ = first_execution(path)
    truth.wcs.crval[:2] = body_at(path, times[:1])[0]
    truth.wcs.set()
    mine, theirs = (compare.sky(image, replace(casa, wcs=truth)) for image in (ours, casa))
    return replace(mine, what="sky against the ephemeris, pixels", note=f"CASA {theirs.value:.2g}")


def band(path: Path, ours: FitsImage, casa: FitsImage) -> Difference:
    """The one plane runs from the lowest LSRK frequency that any time stamp sees towards the body, to the highest."""
    from casatools import measures

    tool = measures()
    tool.doframe(tool.observatory("ALMA"))
    times, edges = first_execution(path)
    seen = []
    for time, (ra, dec) in zip(times, body_at(path, times), strict=True):
        tool.doframe(tool.epoch("UTC", f"{time}s"))
        tool.doframe(tool.direction("ICRS", f"{ra}deg", f"{dec}deg"))
        seen += [tool.measure(tool.frequency("TOPO", f"{edge}Hz"), "LSRK")["m0"]["value"] for edge in edges]
    mine, theirs = (
        worst(np.sort(image.wcs.spectral.wcs_pix2world([-0.5, 0.5], 0)[0]) / [min(seen), max(seen)] - 1) * LIGHT_SPEED
        for image in (ours, casa)
    )
    return Difference("band against the ephemeris, m/s", mine, 1, f"CASA {theirs:.2g}")


def moving_case(name: str, vis: str, pictures: tuple[str, ...] = (), **parameters: object) -> Case:
    case = dirty_case(name, tclean(read_vis(vis), **parameters), pictures)
    truths = {"sky coordinates, pixels": centre} | (
        {} if "specmode" in parameters else {"channel frequencies, m/s": band}
    )

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from (difference for difference in case.judge(ours, casa) if difference.what not in truths)
        yield from (truth(locate(vis), ours["dirty"], casa["dirty"]) for truth in truths.values())

    return replace(case, judge=judge)


CASES = [
    moving_case("moving-near", NEAR, ("dirty",), **CUBE | SOURCE | {"nchan": 4}),
    moving_case("moving-far", FAR, **GRID | LINE | SOURCE, spw="0", start=28, nchan=3),
    # The first scan of each execution, in which CASA's line of sight is still the body's.
    moving_case("moving-cube", FAR, **CUBE | TRACK | {"nchan": 3}, scan="2,9"),
    moving_case("moving-mfs", FAR, **GRID | TRACK, spw="*:{}~{}".format(*MFS_CHANNELS), observation="0"),
]
