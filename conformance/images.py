"""Compares recube's beams, primary beams, moment maps and FITS files with CASA's, on the same input.

    conformance/casa-python conformance/images.py [beams] [common] [moments] [fits]

Prints each difference against its tolerance, and exits with 1 if any is over. Run `npm run build` first.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from astropy import units
from astropy.io import fits
from astropy.wcs import WCS, FITSFixedWarning
from casatasks import casalog, immoments, tclean
from casatools import image, quanta

ROOT = Path(__file__).resolve().parent.parent
DRIVER = ROOT / "node_modules/.cache/recube-images.mjs"
ARCSEC = np.pi / 648_000
LIGHT = 299_792_458.0
REST = 230.538e9
SUFFIXES = (
    "average integrated weighted_coord weighted_dispersion_coord median median_coord standard_deviation rms "
    "abs_mean_dev maximum maximum_coord minimum minimum_coord"
).split()

Json = dict[str, Any]
failures: list[str] = []


def check(what: str, difference: float, tolerance: float) -> None:
    passed = bool(difference <= tolerance)
    print(f"{'ok  ' if passed else 'FAIL'} {what:<64} {difference:9.2e}  within {tolerance:.0e}", flush=True)
    if not passed:
        failures.append(what)


def recube(folder: Path, pixels: np.ndarray | None = None, **job: object) -> Json:
    folder.mkdir(exist_ok=True)
    if pixels is not None:
        pixels.astype("f4").tofile(folder / "pixels")
    (folder / "job.json").write_text(json.dumps({"folder": str(folder), "pixels": str(folder / "pixels"), **job}))
    return json.loads(subprocess.run(["node", DRIVER, folder / "job.json"], check=True, stdout=subprocess.PIPE).stdout)


def opened(path: Path) -> image:
    tool = image()
    tool.open(str(path))
    return tool


def plane_of(path: Path) -> np.ndarray:
    """The one plane of a CASA image, as [y, x], with NaN where it is masked."""
    tool = opened(path)
    plane = np.where(tool.getchunk(getmask=True), tool.getchunk(), np.nan).squeeze().T
    tool.done()
    return plane


def from_casa(beam: Json) -> Json:
    radians = {"arcsec": ARCSEC, "deg": np.pi / 180, "rad": 1.0}
    parts = {"major": beam["major"], "minor": beam["minor"], "angle": beam.get("positionangle") or beam["pa"]}
    return {name: part["value"] * radians[part["unit"]] for name, part in parts.items()}


def beam_difference(ours: Json, theirs: Json) -> float:
    """The largest relative difference in width, along any direction."""
    turns = np.linspace(0, np.pi, 180)
    first, second = (
        np.hypot(np.cos(turns - beam["angle"]) / beam["major"], np.sin(turns - beam["angle"]) / beam["minor"])
        for beam in (ours, theirs)
    )
    return float(np.abs(first / second - 1).max())


def compare_beams(work: Path) -> None:
    shutil.copytree(next((ROOT / "test/fixtures/tiny").glob("*.ms")), work / "tiny.ms")
    first = str(work / "first")
    tclean(str(work / "tiny.ms"), imagename=first, imsize=256, cell="0.1arcsec", field="0")
    tool = opened(Path(f"{first}.psf"))
    width = tool.restoringbeam()["minor"]["value"]
    tool.done()
    # Pixels across the beam in x and y, the image's size, and more for tclean.
    cases: list[tuple[str, float, float, list[int], Json]] = [
        ("usual", 5, 5, [128, 128], {}),
        ("undersampled", 2, 2, [64, 64], {}),
        ("oversampled", 25, 25, [256, 256], {}),
        ("heavily oversampled", 70, 70, [400, 400], {}),
        ("elongated", 5, 5, [160, 160], {"uvtaper": [f"{4 * width}arcsec", f"{width / 9}arcsec", "35deg"]}),
        ("unequal cells", 4, 7, [128, 128], {}),
        ("oblong image", 4, 4, [200, 96], {}),
        ("odd size, uniform", 6, 6, [125, 135], {"weighting": "uniform"}),
        ("psfcutoff 0.6", 5, 5, [128, 128], {"psfcutoff": 0.6}),
    ]
    for index, (name, across, up, (nx, ny), more) in enumerate(cases):
        stem, cell = work / f"psf{index}", [width / across, width / up]
        settings = {"imsize": [nx, ny], "cell": [f"{size}arcsec" for size in cell], "field": "0", "niter": 1, **more}
        summary = tclean(str(work / "tiny.ms"), imagename=str(stem), fullsummary=True, **settings)
        tool = opened(stem.with_suffix(".psf"))
        beam, frequency = from_casa(tool.restoringbeam()), tool.toworld([0, 0, 0, 0])["numeric"][3]
        tool.done()
        psf = np.pad(plane_of(stem.with_suffix(".psf")), ((0, 0), (0, 1 - nx % 2)))
        geometry = {"nx": nx, "ny": ny, "cellX": cell[0] * ARCSEC, "cellY": cell[1] * ARCSEC}
        job = {"geometry": geometry, "frequency": frequency, "diameter": 12, "cutoff": more.get("psfcutoff", 0.35)}
        fit = recube(stem, psf[ny // 2 :: -1, ::-1], pb=str(stem / "pb"), **job)
        check(f"beam, {name}", beam_difference(fit["beam"], beam), 1e-2)
        check(f"sidelobe level, {name}", abs(fit["sidelobe"] - summary["maxpsfsidelobe"]), 2e-3)
        ours, theirs = np.fromfile(stem / "pb", "f4").reshape(ny, nx), plane_of(stem.with_suffix(".pb"))
        check(f"primary beam, {name}", np.nanmax(np.abs(ours - theirs)), 2e-3)
        check(f"primary beam's blanks, {name}", (np.isnan(ours) != np.isnan(theirs)).sum(), 0)


def scattered_beams(count: int, scatter: float, angle: float, seed: int) -> list[Json]:
    draws = np.random.default_rng(seed).uniform(-scatter, scatter, (count, 3))
    return [
        {"major": 0.7 * ARCSEC * (1 + a), "minor": 0.45 * ARCSEC * (1 + b), "angle": np.arctan(np.tan(angle + 3 * c))}
        for a, b, c in draws
    ]


def set_beams(tool: image, beams: list[Json]) -> None:
    for channel, beam in enumerate(beams):
        major, minor = (f"{beam[axis] / ARCSEC}arcsec" for axis in ("major", "minor"))
        tool.setrestoringbeam(major=major, minor=minor, pa=f"{np.degrees(beam['angle'])}deg", channel=channel)


def compare_common_beams(work: Path) -> None:
    for scatter in (1e-4, 1e-2, 0.15):
        sets = [scattered_beams(8, scatter, seed / 12, seed) for seed in range(40)]
        differences = []
        for beams, ours in zip(sets, recube(work, beamSets=sets)["beams"], strict=True):
            tool = image()
            tool.fromshape("", [4, 4, 1, len(beams)])
            set_beams(tool, beams)
            differences.append(beam_difference(ours, from_casa(tool.commonbeam())))
            tool.done()
        same = sum(difference < 1e-7 for difference in differences)
        check(f"common beam, scatter {scatter} ({same} of {len(sets)} the same)", max(differences), 1e-2)


def header_of(frequencies: np.ndarray, **changes: object) -> Json:
    widths = np.gradient(frequencies, edge_order=2) if len(frequencies) > 2 else [1e6] * len(frequencies)
    centre = {"frame": "ICRS", "ra": -1.1, "dec": -0.4}
    channels = [{"frequency": at, "width": width} for at, width in zip(frequencies, widths, strict=True)]
    observation = {"object": "\u03b2 Pic's disk", "telescope": "ALMA", "observer": "", "time": 5.1e9 + 0.25}
    return {
        "geometry": {"nx": 45, "ny": 38, "cellX": 0.1 * ARCSEC, "cellY": 0.1 * ARCSEC},
        "centre": centre,
        "referencePixel": [22, 19],
        "spectral": {"frame": "LSRK", "channels": channels, "restFrequency": REST, "veltype": "radio"},
        "stokes": "I",
        "unit": "Jy/beam",
        "observation": {**observation, "site": [2225142.18, -5440307.37, -2481029.85], "pointing": centre},
        **changes,
    }


def line_cube(count: int) -> np.ndarray:
    plane, y, x = np.mgrid[:count, :38, :45]
    line = np.exp(-(((plane / count - 0.5 - (x - 22) / 90) / 0.1) ** 2) - ((y - 19) / 12) ** 2)
    cube = line + np.random.default_rng(1).normal(0, 0.02, line.shape)
    return np.where(np.hypot(x - 22, y - 19) < 24 - plane / count, cube, np.nan)


def true_moments(cube: np.ndarray, frequencies: np.ndarray, settings: Json) -> dict[int, np.ndarray]:
    """Those that CASA has wrong: its widths are at the rest frequency, its moment 2 is single, and its median low."""
    low, high = np.float32(settings.get("includepix") or settings.get("excludepix") or [-np.inf, np.inf])
    pixels = cube.astype("f4").astype(float)
    counts = (pixels <= low) | (pixels >= high) if "excludepix" in settings else (pixels >= low) & (pixels <= high)
    ranges = [part.split("~") for part in settings.get("chans", f"0~{len(cube) - 1}").split(";")]
    channels = [channel for first, last in ranges for channel in range(int(first), int(last) + 1)]
    values = np.ma.masked_where(~counts, np.nan_to_num(pixels))[channels]
    hertz = frequencies[channels, None, None]
    velocities = LIGHT / 1e3 * (1 - hertz / REST)
    total = values.sum(axis=0)
    variance = (values * (velocities - (values * velocities).sum(axis=0) / total) ** 2).sum(axis=0) / total
    maps = {
        0: (values * LIGHT / 1e3 * abs(frequencies[1] - frequencies[0]) / hertz).sum(axis=0),
        2: np.ma.sqrt(variance.round(12)),
        3: np.ma.median(values, axis=0),
    }
    return {moment: one.filled(np.nan) for moment, one in maps.items()}


def compare_moments(work: Path) -> None:
    """Planes with different beams are held to a known sky, in cases/moments.py."""
    but_four = [moment for moment in range(-1, 12) if moment != 4]
    every = {"moments": list(range(-1, 12)), "includepix": [0.03, 100]}
    cases: list[tuple[str, int, str, Json]] = [
        ("includepix", 24, "Jy/beam", every),
        ("130 planes", 130, "Jy/beam", {"moments": [-1, 3, 5]}),
        ("excludepix", 24, "Jy/beam", {"moments": but_four, "excludepix": [-0.01, 0.05], "chans": "3~20"}),
        ("gaps", 24, "Jy/beam", {**every, "chans": "2~8;11~21"}),
        ("kelvins", 24, "K", {"moments": [0, 8]}),
        ("per steradian", 24, "MJy/sr", {"moments": [0, 8]}),
    ]
    for index, (name, count, unit, settings) in enumerate(cases):
        folder, cube, frequencies = work / f"moments{index}", line_cube(count), REST + 2e6 - 2.7e5 * np.arange(count)
        job = {"header": header_of(frequencies, unit=unit), "beams": scattered_beams(1, 0, 0.3, 0) * count}
        recube(folder, cube, **job)
        recube(folder, cube, immoments=settings, **job)
        immoments(str(folder / "cube.fits"), outfile=str(folder / "casa"), **settings)
        truths = true_moments(cube, frequencies, settings)
        for moment in settings["moments"]:
            path, file = folder / f"casa.{SUFFIXES[moment + 1]}", folder / f"{moment}.fits"
            ours, theirs = fits.getdata(file).squeeze(), plane_of(path)
            right, judge = (truths[moment], "arithmetic") if moment in truths else (theirs, "CASA")
            error = np.nanmax(np.abs(ours - right)) / np.nanmax(np.abs(right))
            check(f"moment {moment}, {name}, against {judge}", error, 1e-6 if moment in truths else 1e-5)
            wrong = (np.isnan(ours) != np.isnan(right)).sum() + (not has_unit_of(file, path))
            check(f"moment {moment}, {name}: blanks and unit", wrong, 0)


def has_unit_of(file: Path, casa_image: Path) -> bool:
    """Whether astropy and CASA both read the unit of a FITS file as that of an image of CASA's."""
    tools = [opened(file), opened(casa_image)]
    mine, theirs = (tool.brightnessunit() for tool in tools)
    for tool in tools:
        tool.done()
    # To astropy, only an exponent says that CASA's slash ends at the next word.
    meant = units.Unit(re.sub(r"/(\w+)", r".\1-1", theirs))
    in_casa = quanta().convert(quanta().quantity(1, mine), theirs)
    is_same_in_casa = in_casa["unit"] == theirs and abs(in_casa["value"] - 1) < 1e-12
    return is_same_in_casa and units.Unit(fits.getval(file, "BUNIT"), format="fits") == meant


def compare_fits(work: Path) -> None:
    even = REST + 2e7 - 4e6 * np.arange(24)
    optical = REST / (1 + (2e5 + 5e3 * np.arange(24)) / LIGHT)
    fk5 = {"centre": {"frame": "J2000", "ra": 2.0, "dec": 0.3}}
    cases: list[tuple[str, np.ndarray, Json, Json]] = [
        ("defaults", even, {}, {}),
        ("J2000, Stokes third", even[::-1], fk5, {"stokeslast": False}),
        ("radio velocity", even, {}, {"velocity": True, "dropstokes": True}),
        ("optical velocity, narrow", REST - 3e5 * np.arange(24), {}, {"velocity": True, "optical": True}),
        ("optical velocity, wide", even, {}, {"velocity": True, "optical": True, "dropdeg": True}),
        ("optical grid", optical, {}, {}),
        ("optical grid and velocity", optical, {}, {"velocity": True, "optical": True}),
        ("one plane", even[:1], {}, {}),
    ]
    for index, (name, frequencies, changes, settings) in enumerate(cases):
        count, header = len(frequencies), header_of(frequencies, **changes)
        beams, cube = scattered_beams(count, 0.1, 1.0, index), line_cube(count).astype("f4")
        answer = recube(work / f"fits{index}", cube, header=header, beams=beams, exportfits=settings)
        [path] = answer["values"]
        if shutil.which("fitsverify"):
            check(f"{name}: fitsverify", subprocess.run(["fitsverify", "-q", path], capture_output=True).returncode, 0)
        with fits.open(path) as units:
            check(f"{name}: checksums", sum(unit.verify_checksum() != 1 for unit in units), 0)
            spectral = WCS(units[0].header).spectral
        spectral.wcs.sptr("FREQ-???")
        found = spectral.wcs_pix2world(np.arange(count), 0)[0]
        check(f"{name}: astropy's frequencies, m/s", LIGHT * np.abs(found / frequencies - 1).max(), 1)
        tool = opened(Path(path))
        axis = tool.coordsys().findaxisbyname("spectral")
        places = [
            [22, 19] + [plane * (other == axis) for other in range(2, len(tool.shape()))] for plane in range(count)
        ]
        world = np.array([tool.toworld(place)["numeric"] for place in places])
        error = LIGHT * np.abs(world[:, axis] / frequencies - 1).max()
        if name.endswith("wide"):
            # CASA takes VOPT-F2W as even in velocity. No header can mend that, so recube must warn of it.
            warned = float(re.findall(r"by ([\d.]+) m/s", answer["warnings"][0])[0])
            check(f"{name}: CASA's error of {error:.0f} m/s against the warning", abs(error - warned), 1)
        else:
            check(f"{name}: CASA's frequencies, m/s", error, 1)
        centre = header["centre"]
        offset = np.abs(np.exp(1j * world[0, :2]) - np.exp(1j * np.array([centre["ra"], centre["dec"]]))).max()
        check(f"{name}: CASA's centre, pixels", offset / (0.1 * ARCSEC), 1e-2)
        read = [from_casa(tool.restoringbeam(channel=plane, polarization=0)) for plane in range(count)]
        check(f"{name}: CASA's beams", max(map(beam_difference, beams, read)), 1e-6)
        frames = [tool.coordsys().referencecode(kind)[0] for kind in ("direction", "spectral")]
        same = np.array_equal(tool.getchunk().squeeze().T, cube.squeeze(), equal_nan=True)
        right = same and frames == [centre["frame"], "LSRK"] and tool.brightnessunit() == "Jy/beam"
        check(f"{name}: CASA's pixels, frames and unit", not right, 0)
        tool.done()


def main() -> None:
    casalog.filter("ERROR")
    warnings.simplefilter("ignore", FITSFixedWarning)
    parts = {"beams": compare_beams, "common": compare_common_beams, "moments": compare_moments, "fits": compare_fits}
    flags = ["--bundle", "--format=esm", "--platform=node", "--packages=external", "--log-level=error"]
    source = ROOT / "conformance/images-driver.ts"
    subprocess.run([ROOT / "node_modules/.bin/esbuild", source, *flags, f"--outfile={DRIVER}"], check=True)
    with tempfile.TemporaryDirectory() as work:
        for name in sys.argv[1:] or parts:
            parts[name](Path(work))
    print(f"{len(failures)} over tolerance" if failures else "All within tolerance")
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
