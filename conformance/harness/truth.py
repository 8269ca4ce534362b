"""What the cases of visibilities are held to where CASA is off: ERFA's frames, and the rule for preferring them."""

from collections.abc import Iterable, Iterator

import erfa
import numpy as np
from astropy.coordinates import SkyCoord

from harness.compare import LIGHT_SPEED, Difference
from harness.visibilities import Columns

DAY = 86_400
ALMA = np.array([2_225_142.2, -5_440_307.4, -2_481_029.9])
"""ITRF, in metres."""
SOLAR_MOTION = 20e3 * SkyCoord("18h", "30d", frame="fk4", equinox="B1900", obstime="B1900").icrs.cartesian.xyz.value
"""In the LSRK, by its definition, in m/s."""
FRAMES = {1: "LSRK", 3: "BARY", 5: "TOPO"}
"""By MEAS_FREQ_REF."""


def frame_factor(frame: str, time: float, direction: np.ndarray) -> float:
    """What turns ALMA's topocentric frequencies into `frame`, by the velocities along the line of sight, as in CASA."""
    if frame == "TOPO":
        return 1.0
    utc = 2_400_000.5, time / DAY
    terrestrial = erfa.taitt(*erfa.utctai(*utc))
    orbit = erfa.epv00(*terrestrial)[1]["v"] * erfa.DAU / DAY
    spin = erfa.c2t06a(*terrestrial, *utc, 0, 0).T @ np.cross([0, 0, 7.292115e-5], ALMA)
    velocities = [spin, orbit, *([SOLAR_MOTION] if frame == "LSRK" else [])]
    betas = np.array(velocities) @ erfa.s2c(*direction.ravel()) / LIGHT_SPEED
    return float(np.sqrt((1 - betas) / (1 + betas)).prod())


def time_stamps(rows: Columns) -> Iterator[tuple[np.ndarray, float, int]]:
    """Which rows each has, its time and its field."""
    for time, field in np.unique(np.stack([rows["TIME"], rows["FIELD_ID"]], axis=1), axis=0):
        yield (rows["TIME"] == time) & (rows["FIELD_ID"] == field), float(time), int(field)


def nearer_than_casa(what: str, ours: float, casa: float, tolerance: float) -> Iterator[Difference]:
    """`ours` and `casa` are each side's distance from the truth. Within the tolerance of it, CASA's does not matter."""
    note = f"CASA's is {casa:.2g}"
    yield Difference(what, ours, tolerance, note)
    if casa > tolerance:
        yield Difference(f"{what.split(',')[0]}, over CASA's", ours / casa, 1, note)


def without(differences: Iterable[Difference], *names: str) -> Iterator[Difference]:
    """Leaves out the comparisons with CASA for which the caller has one with the truth."""
    return (difference for difference in differences if difference.what not in names)
