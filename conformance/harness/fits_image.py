"""A FITS image as astropy reads it, with its planes along the first axis."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from astropy import units
from astropy.io import fits
from astropy.wcs import WCS, FITSFixedWarning


@dataclass(frozen=True)
class FitsImage:
    header: fits.Header
    wcs: WCS
    planes: np.ndarray
    beams: np.ndarray | None
    """For each plane: major and minor axes in arcsec, and the angle in degrees."""


def read_beams(file: fits.HDUList, count: int) -> np.ndarray | None:
    header = file[0].header
    if "BEAMS" in file:
        table = file["BEAMS"]
        wanted = {"BMAJ": "arcsec", "BMIN": "arcsec", "BPA": "deg"}
        columns = [table.data[name] * units.Unit(table.columns[name].unit).to(unit) for name, unit in wanted.items()]
        return np.stack(columns, axis=1).astype(float)
    if "BMAJ" in header:
        return np.tile([header["BMAJ"] * 3600, header["BMIN"] * 3600, header["BPA"]], (count, 1))
    return None


def read_image(path: Path) -> FitsImage:
    with fits.open(path) as file, warnings.catch_warnings():
        warnings.simplefilter("ignore", FITSFixedWarning)
        header, data = file[0].header, file[0].data
        planes = data.astype(float).reshape(-1, *data.shape[-2:])
        return FitsImage(header, WCS(header), planes, read_beams(file, len(planes)))
