"""Images of a known sky, and the judging of an image task by the truth where CASA is not right."""

import hashlib
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from astropy.io import fits

from harness.compare import Difference, of_peak, worst
from harness.inputs import DATA
from harness.steps import Step, read_image
from harness.visibilities import TOLERANCE

type Beam = tuple[float, float, float]
"""Major and minor axes in arcsec, and the angle in degrees."""

CELL = 0.16
SHAPE = (72, 80)
FALL = 4 * np.log(2)
HEADER = {
    **{"CTYPE1": "RA---SIN", "CRVAL1": 83.81, "CDELT1": -CELL / 3600, "CRPIX1": 41.0, "CUNIT1": "deg"},
    **{"CTYPE2": "DEC--SIN", "CRVAL2": -5.37, "CDELT2": CELL / 3600, "CRPIX2": 37.0, "CUNIT2": "deg"},
    **{"CTYPE3": "FREQ", "CRVAL3": 230e9, "CDELT3": 1e6, "CRPIX3": 1.0, "CUNIT3": "Hz"},
    **{"CTYPE4": "STOKES", "CRVAL4": 1.0, "CDELT4": 1.0, "CRPIX4": 1.0},
    **{"RADESYS": "FK5", "EQUINOX": 2000.0, "SPECSYS": "LSRK", "RESTFRQ": 230e9},
}


def spread(beam: Beam | np.ndarray) -> np.ndarray:
    """The squared full widths in square arcsec, with x west and y north. Convolving two beams adds them."""
    major, minor, angle = beam
    along = np.array([-np.sin(np.radians(angle)), np.cos(np.radians(angle))])
    return minor**2 * np.eye(2) + (major**2 - minor**2) * np.outer(along, along)


def area(widths: np.ndarray) -> float:
    """Of a spread, in square arcsec."""
    return float(np.pi * np.sqrt(np.linalg.det(widths)) / FALL)


def in_beam(plane: np.ndarray, cell: float, beam: np.ndarray, target: np.ndarray) -> np.ndarray:
    """A plane in Jy/beam, with its transform multiplied by the ratio of the two beams' transforms."""
    shape = [2 * side for side in plane.shape]
    waves = np.stack(np.meshgrid(np.fft.fftfreq(shape[1], cell), np.fft.fftfreq(shape[0], cell)), axis=-1)
    exponents = np.pi**2 / FALL * np.einsum("vui,ij,vuj->vu", waves, spread(target) - spread(beam), waves)
    changed = np.fft.ifft2(np.fft.fft2(plane, shape) * np.exp(-exponents)).real[: plane.shape[0], : plane.shape[1]]
    return changed * area(spread(target)) / area(spread(beam))


def kept_file(name: str, definition: object, file: fits.HDUList | Callable[[], fits.HDUList]) -> str:
    """The path of a file that is named after its definition, and written once."""
    path = DATA / "conformance" / name / f"{hashlib.sha256(repr(definition).encode()).hexdigest()[:16]}.fits"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}")
        (file() if callable(file) else file).writeto(draft)
        draft.rename(path)
    return str(path)


@dataclass(frozen=True)
class PointSource:
    """A cube of one point, which is 1 Jy/beam high in any beam, or 1 K high in a beam of one square arcsec."""

    beams: tuple[Beam, ...]
    unit: str = "Jy/beam"
    pixel: tuple[float, float] = (40.3, 35.6)

    def seen(self, widths: np.ndarray) -> np.ndarray:
        offsets = (np.stack(np.indices(SHAPE)[::-1], axis=-1) - self.pixel) * CELL
        levels = np.exp(-FALL * np.einsum("yxi,ij,yxj->yx", offsets, np.linalg.inv(widths), offsets))
        return levels / area(widths) if self.unit == "K" else levels

    @property
    def image(self) -> Step:
        planes = np.array([[self.seen(spread(beam)) for beam in self.beams]], np.float32)
        major, minor, angle = np.array(self.beams).T
        file = fits.HDUList(fits.PrimaryHDU(planes, fits.Header([*HEADER.items(), ("BUNIT", self.unit)])))
        if len(set(self.beams)) == 1:
            file[0].header.update(BMAJ=major[0] / 3600, BMIN=minor[0] / 3600, BPA=angle[0])
        else:
            count = len(self.beams)
            columns = [
                fits.Column("BMAJ", "E", "arcsec", array=major),
                fits.Column("BMIN", "E", "arcsec", array=minor),
                fits.Column("BPA", "E", "deg", array=angle),
                fits.Column("CHAN", "J", array=np.arange(count)),
                fits.Column("POL", "J", array=np.zeros(count)),
            ]
            file[0].header["CASAMBM"] = True
            file.append(fits.BinTableHDU.from_columns(columns, fits.Header({"NCHAN": count, "NPOL": 1}), name="BEAMS"))
        return read_image(kept_file("points", [self, HEADER, SHAPE], file))


def against_truth(ours: np.ndarray, truth: np.ndarray, tolerance: float = TOLERANCE) -> Iterator[Difference]:
    yield Difference("blanks that differ from the truth's", int((np.isnan(ours) != np.isnan(truth)).sum()), 0)
    yield of_peak("against the truth", ours, truth, tolerance)


def nearer_than_casa(what: str, ours: np.ndarray, casa: np.ndarray, truth: np.ndarray | float) -> Difference:
    return Difference(f"{what}, error over CASA's", worst(ours - truth) / worst(casa - truth), 1)
