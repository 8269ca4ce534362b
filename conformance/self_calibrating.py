"""Checks selfcal, the unaided loop. Exits with 1 if a difference exceeds its tolerance.

    casa-python self_calibrating.py [SEED ... | real | noise]

On simulated sets it is held to the guide's steps in CASA (the route `selfcal` of peers.py) and to the true flux. The
real HD 142527, which is already calibrated, must come to no harm, and must recover from errors added to its phases.
Pure noise must come back unchanged.
"""

import json
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harness.casa_side import locked
from harness.compare import Difference
from harness.dynamic_range import distances, dynamic_range, flux
from harness.fits_image import FitsImage, read_image
from harness.inputs import DATA, PROJECT, NoPublicDataError, locate
from peers import CONTINUUM
from run import show

FOLDER = DATA / "conformance/selfcal"
SEEDS = ("1", "2", "3")
REST_HZ = 230.538e9
HD142 = "ms/hd142_b9cont_self_tav.ms"
HD142_IMAGING = CONTINUUM | dict(imsize=200, cell="0.06arcsec")
HD142_RING = (2.5, 4.5)

GRAPH = """import {{ exportfits, exportjson, readVis, selfcal, tclean }} from 'recube'
const vis = readVis({vis})
const imaging = {imaging}
const result = selfcal(vis, {{ imaging }})
export default [
  exportfits(selfcal(vis, {{ imaging, solints: [], apsolints: [] }}).image, {{ fitsimage: 'before.fits' }}),
  exportfits(result.image, {{ fitsimage: 'after.fits' }}),
  exportfits(result.clean.pbcor, {{ fitsimage: 'pbcor.fits' }}),
  exportfits(tclean(vis, imaging).dirty, {{ fitsimage: 'dirty-before.fits' }}),
  exportfits(tclean(result.vis, imaging).dirty, {{ fitsimage: 'dirty-after.fits' }}),
  exportjson(result.report, {{ file: 'report.json' }}),
]
"""


def quietly(*command: object) -> None:
    run = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    if run.returncode:
        raise RuntimeError(f"{command[1]} exited with {run.returncode}: {(run.stdout + run.stderr)[-800:]}")


def unaided(name: str, vis: Path, imaging: dict) -> tuple[dict[str, FitsImage], dict]:
    folder = FOLDER / f"recube-{name}"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "graph.ts").write_text(GRAPH.format(vis=json.dumps(str(vis)), imaging=json.dumps(imaging)))
    quietly("node", PROJECT / "dist/cli.js", "run", folder / "graph.ts", "--cache", folder / "cache")
    shutil.rmtree(folder / "cache")
    images = {path.stem: read_image(path) for path in folder.glob("*.fits")}
    return images, json.loads((folder / "report.json").read_text())


def simulated(seed: str) -> Path:
    if seed == "1":
        return locate("selfcal")
    path = FOLDER / f"seed{seed}.ms"
    if not Path(f"{path}.json").exists():
        shutil.rmtree(path, ignore_errors=True)
        quietly(sys.executable, PROJECT / "conformance/simulate.py", path, "--preset", "selfcal", "--seed", seed)
    return path


def against_guide(seed: str) -> Iterator[Difference]:
    vis, guide = simulated(seed), FOLDER / f"casa-{seed}"
    if not (guide / "selfcal.json").exists():
        quietly(sys.executable, PROJECT / "conformance/peers.py", "selfcal", vis, guide)
    images, _ = unaided(seed, vis, CONTINUUM | dict(field="Disk"))
    before, ours, casa = map(dynamic_range, (images["before"], images["after"], read_image(guide / "selfcal.ap.fits")))
    yield Difference("CASA's dynamic range, of ours", casa / ours, 1, f"{before:.0f} to {ours:.0f}, CASA {casa:.0f}")
    image, sources = images["pbcor"], json.loads(Path(f"{vis}.json").read_text())["continuum"]
    near = np.any([distances(image, one["east"], one["north"]) < 2 + one["fwhm"] for one in sources], axis=0)
    true = sum(one["flux"] * (image.header["CRVAL3"] / REST_HZ) ** one["alpha"] for one in sources)
    found = flux(image, near)
    yield Difference("flux, against the truth", abs(found / true - 1), 0.03, f"{found:.4f} Jy, truly {true:.4f}")


def with_phase_errors(original: Path, degrees: float) -> Path:
    """A copy in which each antenna has a new phase in each scan."""
    from casatools import table

    path = FOLDER / "corrupted.ms"
    shutil.rmtree(path, ignore_errors=True)
    shutil.copytree(original, path, copy_function=shutil.copyfile)
    for folder in (path, *(entry for entry in path.rglob("*") if entry.is_dir())):
        folder.chmod(0o755)
    rows = table()
    rows.open(str(path), nomodify=False)
    first, second = rows.getcol("ANTENNA1"), rows.getcol("ANTENNA2")
    scan = np.unique([rows.getcol("OBSERVATION_ID"), rows.getcol("SCAN_NUMBER")], axis=1, return_inverse=True)[1]
    phases = np.radians(degrees) * np.random.default_rng(1).normal(size=(scan.max() + 1, second.max() + 1))
    for column in {"DATA", "CORRECTED_DATA"} & set(rows.colnames()):
        rows.putcol(column, rows.getcol(column) * np.exp(1j * (phases[scan, first] - phases[scan, second])))
    rows.close()
    return path


def against_original(what: str, image: FitsImage, original: FitsImage, loss: float) -> Iterator[Difference]:
    ours, theirs = (dynamic_range(one, *HD142_RING) for one in (image, original))
    yield Difference(f"{what}: dynamic range lost", 1 - ours / theirs, loss, f"{ours:.0f}, at first {theirs:.0f}")
    ours, theirs = (flux(one, distances(one) < 2) for one in (image, original))
    yield Difference(f"{what}: flux, relative", abs(ours / theirs - 1), 0.03, f"{ours:.3f} Jy, at first {theirs:.3f}")
    ours, theirs = (one.beams[0, :2].prod() for one in (image, original))
    yield Difference(f"{what}: beam area, relative", abs(ours / theirs - 1), 0.05)


def real() -> Iterator[Difference]:
    vis = locate(HD142)
    images, _ = unaided("real", vis, HD142_IMAGING)
    original = images["before"]
    yield from against_original("as it is", images["after"], original, 0)
    images, _ = unaided("corrupted", with_phase_errors(vis, 30), HD142_IMAGING)
    spoilt, whole = (dynamic_range(one, *HD142_RING) for one in (images["before"], original))
    yield Difference("30 deg added: dynamic range left", spoilt / whole, 0.7, f"{spoilt:.0f}")
    yield from against_original("recovered", images["after"], original, 0.05)


def noise() -> Iterator[Difference]:
    from casatools import table

    path = FOLDER / "noise.ms"
    shutil.rmtree(path, ignore_errors=True)
    shutil.copytree(locate("selfcal"), path)
    rows = table()
    rows.open(str(path), nomodify=False)
    real_part, imaginary = np.random.default_rng(1).normal(size=(2, *rows.getcol("FLAG").shape))
    rows.putcol("DATA", rows.getcol("SIGMA")[:, None] * (real_part + 1j * imaginary))
    rows.close()
    images, report = unaided("noise", path, CONTINUUM | dict(field="Disk"))
    before, after = (images[f"dirty-{when}"].planes for when in ("before", "after"))
    yield Difference("pixels that changed", int((np.nan_to_num(before) != np.nan_to_num(after)).sum()), 0)
    yield Difference("peak, in rms", dynamic_range(images["after"]), 5)
    reason = report["reason"]
    yield Difference("reasons missing", int(report["changed"] or "too faint" not in reason), 0, reason)


def main() -> None:
    differences: list[Difference] = []
    FOLDER.mkdir(parents=True, exist_ok=True)
    for name in sys.argv[1:] or (*SEEDS, "real", "noise"):
        print(f"selfcal-{name}", flush=True)
        try:
            with locked(FOLDER / name):
                for difference in against_guide(name) if name.isdigit() else dict(real=real, noise=noise)[name]():
                    show(difference, difference.note)
                    differences.append(difference)
        except NoPublicDataError as error:
            print(f"  skipped: {error}")
    sys.exit(not all(difference.passed for difference in differences))


if __name__ == "__main__":
    main()
