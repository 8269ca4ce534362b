"""The differences between recube's image and CASA's, each with its tolerance (see docs/internals/conformance.md)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from astropy import units

from harness.fits_image import FitsImage

LIGHT_SPEED = 299_792_458.0
PRIMARY_BEAM_TOLERANCE = 2e-3
LABELS = ("SPECSYS", "RADESYS", *(f"{key}{axis}" for key in ("CTYPE", "CUNIT") for axis in range(1, 5)))


@dataclass(frozen=True)
class Difference:
    what: str
    value: float
    tolerance: float
    note: str = ""

    @property
    def passed(self) -> bool:
        return bool(self.value <= self.tolerance)


def worst(values: np.ndarray) -> float:
    """Infinite when there is nothing to compare, so that a blank image cannot pass."""
    compared = np.abs(values[~np.isnan(values)])
    return float(compared.max()) if compared.size else np.inf


def rms(values: np.ndarray) -> float:
    compared = values[~np.isnan(values)]
    return float(np.sqrt(np.mean(compared**2))) if compared.size else np.inf


def inner(planes: np.ndarray) -> np.ndarray:
    """Leaves out a tenth on each side, where CASA's own gridding error exceeds the tolerance."""
    rows, columns = (length // 10 for length in planes.shape[-2:])
    return planes[..., rows : planes.shape[-2] - rows, columns : planes.shape[-1] - columns]


def filled(image: FitsImage) -> np.ndarray:
    """Which planes hold anything. CASA leaves some empty planes at zero, and recube blanks them."""
    return np.nan_to_num(image.planes).any(axis=(1, 2))


def casa_unit(text: str) -> units.UnitBase:
    """As CASA reads it: a slash divides by the next word alone."""
    unit = units.dimensionless_unscaled
    for joint, word in re.findall(r"([./]?)([^./]+)", text):
        unit *= units.Unit(word) ** (-1 if joint == "/" else 1)
    return unit


def labels(ours: FitsImage, casa: FitsImage) -> Difference:
    pairs = {name: (ours.header.get(name, ""), casa.header.get(name, "")) for name in LABELS}
    wrong = [f"{name} {mine!r}, CASA {theirs!r}" for name, (mine, theirs) in pairs.items() if mine != theirs]
    mine, theirs = (side.header.get("BUNIT", "") for side in (ours, casa))
    if not units.Unit(mine) == casa_unit(mine) == casa_unit(theirs):
        wrong.append(f"BUNIT {mine!r}, CASA {theirs!r}")
    return Difference("units and frames that differ", len(wrong), 0, "; ".join(wrong))


def sky(ours: FitsImage, casa: FitsImage) -> Difference:
    rows, columns = casa.planes.shape[1:]
    corners = np.array([[0, 0], [0, rows], [columns, 0], [columns, rows]], float)
    found = casa.wcs.celestial.wcs_world2pix(ours.wcs.celestial.wcs_pix2world(corners, 0), 0)
    return Difference("sky coordinates, pixels", float(np.abs(found - corners).max()), 0.01)


def spectral_axis(ours: FitsImage, casa: FitsImage) -> Iterator[Difference]:
    if casa.wcs.wcs.spec < 0:
        return
    centres_and_edges = np.arange(-0.5, len(casa.planes), 0.5)
    mine, theirs = (image.wcs.spectral.wcs_pix2world(centres_and_edges, 0)[0] for image in (ours, casa))
    is_frequency = casa.wcs.spectral.wcs.ctype[0].startswith("FREQ")
    speeds = (mine / theirs - 1) * LIGHT_SPEED if is_frequency else mine - theirs
    yield Difference("channel frequencies, m/s", worst(speeds), 1)
    mine, theirs = (image.header.get("RESTFRQ", 0) for image in (ours, casa))
    speed = abs(mine - theirs) / max(mine, theirs, 1) * LIGHT_SPEED
    yield Difference("rest frequency, m/s", speed, 1, f"{mine}, CASA {theirs}")


def beam_widths(beams: np.ndarray) -> np.ndarray:
    """Both axes, then the width in each direction, which tests the angle only as far as the beam has one."""
    major, minor, angle = beams.T[:, :, None]
    turn = np.radians(np.arange(0, 180, 15) - angle)
    return np.hstack([major, minor, np.hypot(major * np.cos(turn), minor * np.sin(turn))])


def beams(ours: FitsImage, casa: FitsImage) -> Difference:
    if ours.beams is None or casa.beams is None:
        return Difference("beam widths, relative", np.inf, 0.01, "there is no beam")
    ratios = beam_widths(ours.beams) / beam_widths(casa.beams)
    return Difference("beam widths, relative", worst(ratios[filled(casa)] - 1), 0.01)


def blanks(ours: FitsImage, casa: FitsImage, undecided: np.ndarray | bool = False) -> Difference:
    """`undecided` marks the pixels that a difference within tolerance could put on either side of a cut."""
    mine, theirs = (np.isnan(image.planes) | ~filled(image)[:, None, None] for image in (ours, casa))
    wrong = (mine != theirs) & ~np.asarray(undecided)
    return Difference("blanks that differ", int(wrong.sum()), 0, f"planes {np.flatnonzero(wrong.any(axis=(1, 2)))}")


def near_cut(ours: FitsImage, casa: FitsImage, pblimit: float) -> np.ndarray:
    """Of two primary beams."""
    return np.abs(np.fmax(ours.planes, casa.planes) - abs(pblimit)) <= PRIMARY_BEAM_TOLERANCE


def of_peak(what: str, ours: np.ndarray, casa: np.ndarray, tolerance: float) -> Difference:
    errors = np.nan_to_num(np.abs(ours - casa)).max(axis=(1, 2)) / worst(casa)
    note = f"by plane {np.array2string(errors, formatter={'all': '{:.0e}'.format}, max_line_width=1000)}"
    return Difference(f"{what}, of the peak", worst(ours - casa) / worst(casa), tolerance, note)
