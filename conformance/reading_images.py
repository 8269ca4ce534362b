"""Compares what recube and CASA read from image files: the public ones, and FITS files in every spelling.

    conformance/casa-python conformance/reading_images.py

Each image is read by recube and exported, and that file must say what the original does. Where CASA misreads a
standard header, astropy is the judge, and where it misreads Miriad's velocities, their definition is. It exits
with 1 if anything differs. Run `npm run build` first.
"""

import gzip
import json
import shutil
import subprocess
import sys
import tempfile
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from astropy.io import fits
from astropy.wcs import WCS
from casatasks import casalog
from casatools import image, quanta

from harness.inputs import PROJECT, PUBLIC

LIGHT = 299_792_458.0
REST = 230.538e9
SKY = {"CTYPE1": "RA---SIN", "CRVAL1": 83.8, "CDELT1": -0.02, "CRPIX1": 4.0, "CUNIT1": "deg"}
SKY |= {"CTYPE2": "DEC--SIN", "CRVAL2": -35.4, "CDELT2": 0.03, "CRPIX2": 2.5, "CUNIT2": "deg"}
SPECTRAL = {"CTYPE3": "FREQ", "CRVAL3": 230.5e9, "CDELT3": -2e7, "CRPIX3": 2.0, "CUNIT3": "Hz"}
STOKES = {"CTYPE4": "STOKES", "CRVAL4": 1.0, "CDELT4": 1.0, "CRPIX4": 1.0, "CUNIT4": ""}
OTHERS = {"RADESYS": "FK5", "EQUINOX": 2000.0, "SPECSYS": "LSRK", "RESTFRQ": REST, "BUNIT": "Jy/beam"}
OTHERS |= {"BMAJ": 0.1, "BMIN": 0.07, "BPA": 25.0, "TELESCOP": "ALMA", "DATE-OBS": "2015-03-04T05:06:07"}
VELOCITY = {"CRVAL3": 3e6, "CDELT3": 2e4, "CUNIT3": "m/s"}


def projected(name: str) -> dict[str, object]:
    return {"CTYPE1": f"RA---{name}", "CTYPE2": f"DEC--{name}"}


# Changes to the usual header. None takes a keyword out.
HEADERS: dict[str, dict[str, object]] = {
    **{name.lower(): projected(name) for name in ("SIN", "TAN", "ARC", "STG", "ZEA", "CAR", "SFL", "GLS", "NCP")},
    "slant": {"PV2_1": 0.2, "PV2_2": -0.4},
    "galactic": {"CTYPE1": "GLON-CAR", "CTYPE2": "GLAT-CAR", "CRVAL2": 0.0, "RADESYS": None, "EQUINOX": None},
    "icrs": {"RADESYS": "ICRS", "EQUINOX": None},
    "b1950": {"RADESYS": None, "EQUINOX": None, "EPOCH": 1950.0},
    "frameless": {"RADESYS": None, "EQUINOX": None},
    "mirrored": {"CDELT1": 0.02},
    "crota": {"CROTA2": 30.0},
    "pc": {"PC1_1": 0.8, "PC1_2": -0.6, "PC2_1": 0.6, "PC2_2": 0.8},
    "cd": {"CDELT1": None, "CDELT2": None, "CDELT3": None, "CDELT4": None, "CD3_3": -2e7, "CD4_4": 1.0}
    | {"CD1_1": -0.02, "CD1_2": 0.003, "CD2_1": 0.002, "CD2_2": 0.03},
    "lonpole": projected("TAN") | {"LONPOLE": 150.0},
    "gigahertz": {"CRVAL3": 230.5, "CDELT3": -0.02, "CUNIT3": "GHz"},
    "vrad": VELOCITY | {"CTYPE3": "VRAD"},
    "vrad-kms": {"CTYPE3": "VRAD", "CRVAL3": 3e3, "CDELT3": 20.0, "CUNIT3": "km/s"},
    "vopt": VELOCITY | {"CTYPE3": "VOPT", "SPECSYS": "BARYCENT"},
    "vopt-f2w": VELOCITY | {"CTYPE3": "VOPT-F2W"},
    "felo": VELOCITY | {"CTYPE3": "FELO-HEL", "SPECSYS": None},
    "velo-radio": VELOCITY | {"CTYPE3": "VELO-LSR", "SPECSYS": None, "VELREF": 257},
    "velo-lsr": VELOCITY | {"CTYPE3": "VELO-LSR", "SPECSYS": None},
    "velo": VELOCITY | {"CTYPE3": "VELO"},
    "wave": {"CTYPE3": "WAVE", "CRVAL3": 1.3e-3, "CDELT3": 1e-7, "CUNIT3": "m"},
    "old": {"BUNIT": "JY/BEAM", "RESTFRQ": None, "RESTFREQ": REST, "SPECSYS": None, "VELREF": 258}
    | dict.fromkeys(("CUNIT1", "CUNIT2", "CUNIT3")),
}
# These are even in frequency, and CASA takes them as even in optical velocity.
ASTROPY_JUDGES = ("felo", "vopt-f2w")
# Miriad's VELO-LSR is a radio velocity, and CASA takes it as an optical one.
RADIO_VELOCITIES = ("NGC4324.fits",)


@dataclass(frozen=True)
class Seen:
    """What CASA makes of an image. The pixels are by x, y and channel, of the first Stokes plane."""

    pixels: np.ndarray
    corners: np.ndarray
    cell: float
    frequencies: np.ndarray
    beams: np.ndarray
    labels: list[object]


def write_fits(path: Path, changes: dict[str, object], order: tuple[int, ...] = (1, 2, 3, 4), kind: str = "") -> None:
    """`order` lists the usual axes in the order that they are written in; those left out are dropped."""
    pixels = np.random.default_rng(1).normal(size=(7, 6, 5, 2)).astype(np.float32)
    pixels[1, 2, 3] = np.nan
    axes = [axis - 1 for axis in order]
    pixels = pixels.transpose(axes + [axis for axis in range(4) if axis not in axes])[(...,) + (0,) * (4 - len(axes))]
    unit = fits.PrimaryHDU(pixels.T.astype(np.float64 if kind == "float64" else np.float32))
    if "int" in kind:
        unit = fits.PrimaryHDU(np.where(np.isnan(pixels), 7, np.nan_to_num(pixels) * 20 + 100).T.astype(kind))
        unit.header.update(BSCALE=0.05, BZERO=-5.0, BLANK=7)
    for keyword, value in (SKY | SPECTRAL | STOKES | OTHERS | changes).items():
        is_of_axis = keyword[:-1] in ("CTYPE", "CRVAL", "CDELT", "CRPIX", "CUNIT")
        if value is not None and (not is_of_axis or int(keyword[-1]) in order):
            unit.header[f"{keyword[:-1]}{order.index(int(keyword[-1])) + 1}" if is_of_axis else keyword] = value
    unit.writeto(path)


def write_inputs(folder: Path) -> None:
    for name, changes in HEADERS.items():
        write_fits(folder / f"{name}.fits", changes)
    for order in ((1, 2), (1, 2, 3), (1, 2, 4, 3), (3, 1, 2), (2, 1, 3), (4, 2, 3, 1)):
        write_fits(folder / f"order{''.join(map(str, order))}.fits", {}, order)
    for kind in ("uint8", "int16", "int32", "float64"):
        write_fits(folder / f"{kind}.fits", {}, kind=kind)
    (folder / "sin.fits.gz").write_bytes(gzip.compress((folder / "sin.fits").read_bytes()))
    tool = image()
    for name in ("pc", "ncp", "car", "vopt", "order12", "order312", "order213", "order4231"):
        tool.fromfits(str(folder / f"{name}.image"), str(folder / f"{name}.fits"))
        if name == "pc":
            tool.calcmask(f"'{folder / name}.image' > -1", name="bright")
            tool.setrestoringbeam(remove=True)
            for channel, hand in np.ndindex(5, 2):
                major = f"{9 + channel + hand / 2}arcmin"
                tool.setrestoringbeam(major=major, minor="3arcmin", pa="5deg", channel=channel, polarization=hand)
        tool.done()
    public = sorted([*PUBLIC.glob("fits/*"), *PUBLIC.glob("casa-image/*")])
    if not public:
        print(f"Skipped the public images: {PUBLIC} has none. Set RECUBE_PUBLIC_DATA.")
    for source in public:  # CASA writes a lock into whatever it opens.
        (shutil.copyfile if source.is_file() else shutil.copytree)(source, folder / source.name)
    for packed in folder.glob("*.gz"):  # CASA reads the unpacked copy.
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
    for path in folder.rglob("*"):
        path.chmod(0o755)


def see(path: Path) -> Seen:
    tool = image()
    if path.is_dir():
        tool.open(str(path))
    else:
        tool.fromfits("", str(path.with_suffix("") if path.suffix == ".gz" else path))
    system, shape = tool.coordsys(), tool.shape()
    sky, spectral = (list(system.findcoordinate(kind)["pixel"]) for kind in ("direction", "spectral"))
    world = list(system.findcoordinate("direction")["world"])
    kept = sky + spectral
    pixels = np.where(tool.getchunk(getmask=True), tool.getchunk(), np.nan)
    pixels = pixels.transpose(kept + [axis for axis in range(len(shape)) if axis not in kept])
    pixels = pixels[(...,) + (0,) * (len(shape) - len(kept))].reshape(*shape[sky], -1)

    def world_at(axes: list[int], place: tuple[int, ...]) -> np.ndarray:
        pixel = np.zeros(len(shape))
        pixel[axes] = place
        return system.toworld(list(pixel), "n")["numeric"]

    radians = [quanta().convert(f"1{system.units()[axis]}", "rad")["value"] for axis in world]
    corners = [world_at(sky, corner)[world] * radians for corner in corners_of(pixels)]
    along = system.findcoordinate("spectral")["world"]
    frequencies = [world_at(spectral, (channel,))[along[0]] for channel in range(pixels.shape[2]) if spectral]
    has_beam = bool(tool.restoringbeam())
    beams = [tool.restoringbeam(channel=plane, polarization=0) for plane in range(pixels.shape[2]) if has_beam]
    parts = ("major", "minor", "positionangle")
    sizes = [[quanta().convert(beam[part], "rad")["value"] for part in parts] for beam in beams]
    labels = [system.referencecode("direction")[0], tool.brightnessunit().replace("JY/BEAM", "Jy/beam")]
    labels += [system.stokes()[0]] if system.findcoordinate("stokes")["return"] else []
    labels += [system.referencecode("spectral")[0], round(system.restfrequency()["value"][0])] if spectral else []
    cell = abs(system.increment()["numeric"][world[0]]) * radians[0]
    tool.done()
    return Seen(pixels, np.array(corners), cell, np.array(frequencies), np.array(sizes), labels)


def corners_of(pixels: np.ndarray) -> list[tuple[int, int]]:
    return [(x, y) for x in (0, pixels.shape[0] - 1) for y in (0, pixels.shape[1] - 1)]


def standard(path: Path, seen: Seen) -> Seen:
    """With astropy's coordinates."""
    wcs = WCS(fits.getheader(path))
    corners = np.radians(wcs.celestial.wcs_pix2world(corners_of(seen.pixels), 0))
    frequencies = wcs.spectral.pixel_to_world(np.arange(len(seen.frequencies))).to_value("Hz")
    return Seen(seen.pixels, corners, np.radians(0.02), frequencies, seen.beams, seen.labels)


def with_radio_velocities(path: Path, seen: Seen) -> Seen:
    header = fits.getheader(path)
    velocities = header["CRVAL3"] + header["CDELT3"] * (np.arange(header["NAXIS3"]) + 1 - header["CRPIX3"])
    return replace(seen, frequencies=header["RESTFREQ"] * (1 - velocities / LIGHT))


def faults(ours: Seen, right: Seen) -> list[str]:
    if any(getattr(ours, part).shape != getattr(right, part).shape for part in ("pixels", "frequencies", "beams")):
        return ["shapes"]
    offsets = np.angle(np.exp(1j * (ours.corners - right.corners)))
    measured = {
        "blanks": (np.isnan(ours.pixels) != np.isnan(right.pixels), 0),
        "pixels, of the peak": (np.nan_to_num(ours.pixels - right.pixels) / np.nanmax(np.abs(right.pixels)), 1e-6),
        "sky, pixels": (offsets / right.cell, 1e-4),
        "frequencies, m/s": (LIGHT * (ours.frequencies / right.frequencies - 1), 0.1),
        "beams, relative": ((ours.beams - right.beams) / (np.abs(right.beams) + 1e-12), 1e-6),
    }
    worst = {what: (float(np.abs(errors).max(initial=0)), most) for what, (errors, most) in measured.items()}
    found = [f"{what} {error:.2g}" for what, (error, most) in worst.items() if not error <= most]
    return found + ([f"{ours.labels} for {right.labels}"] if ours.labels != right.labels else [])


def main() -> None:
    casalog.filter("SEVERE")
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        folder, inputs = Path(name), Path(name, "in")
        inputs.mkdir()
        write_inputs(inputs)
        names = sorted(path.name for path in inputs.iterdir())
        export = "exportfits(readImage('in/' + name), { fitsimage: name + '.fits' })"
        lines = ["import { exportfits, readImage } from 'recube'", f"const names = {json.dumps(names)}"]
        (folder / "graph.ts").write_text("\n".join([*lines, f"export default names.map((name) => {export})"]))
        command = ["node", PROJECT / "dist/cli.js", "run", folder / "graph.ts", "--cache", folder / "cache"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        failures = 0
        for name in names:
            paths = (folder / f"{name}.fits", inputs / name)
            is_standard = name.removesuffix(".fits") in ASTROPY_JUDGES
            ours, right = (standard(path, see(path)) if is_standard else see(path) for path in paths)
            found = faults(ours, with_radio_velocities(inputs / name, right) if name in RADIO_VELOCITIES else right)
            print("FAIL" if found else "ok  ", name, "(against astropy)" if is_standard else "", "; ".join(found))
            failures += bool(found)
    print(f"{failures} of {len(names)} images differ")
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
