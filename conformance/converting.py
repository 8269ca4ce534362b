"""Runs each script of scripts/ in CASA, and as the graph that recube convert makes of it, and compares the FITS files.

Exits with 1 if a difference exceeds its tolerance.
"""

import hashlib
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harness.casa_side import output_to
from harness.compare import Difference, beams, inner, labels, of_peak, sky
from harness.fits_image import read_image
from harness.inputs import DATA, PROJECT, locate
from harness.known_images import in_beam, nearer_than_casa
from harness.line_flux import channel_widths
from run import show
from self_calibrating import quietly

FOLDER = DATA / "conformance/convert"
INPUTS = {"line": "small", "selfcal": "selfcal"}
# The two cleans take different paths, so restored images agree to a share of the threshold.
TOLERANCE = 0.02
MOMENT_0 = ".mom.integrated.fits"
# As in scripts/line.py.txt.
MOMENT_CHANNELS = slice(2, 11)


def prepare(folder: Path, script: Path, preset: str) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    shutil.copy(script, folder / "script.py")
    shutil.copytree(locate(preset), folder / "input.ms")


def in_casa(script: Path, preset: str) -> Path:
    folder = FOLDER / f"casa-{preset}-{hashlib.sha256(script.read_bytes()).hexdigest()[:12]}"
    if not (folder / "done").exists():
        prepare(folder, script, preset)
        os.chdir(folder)
        with output_to(folder / "log.txt"):
            import casatasks

            # The scripts are written for the guides' uvcontsub.
            exec(script.read_text(), vars(casatasks) | {"uvcontsub": casatasks.uvcontsub_old})
        (folder / "done").touch()
    return folder


def exact_moment0(casa_map: Path) -> np.ndarray:
    """From CASA's own cube. CASA's map is not this, because it misses a small step to the planes' common beam."""
    file = casa_map.with_name(f"{casa_map.name.removesuffix(MOMENT_0)}.cube")
    if not file.exists():
        with output_to(casa_map.with_name("log.txt")):
            import casatasks

            casatasks.exportfits(str(file.with_suffix("")), str(file))
    cube, [common] = read_image(file), read_image(casa_map).beams
    planes = zip(np.nan_to_num(cube.planes), cube.beams, channel_widths(cube), strict=True)
    parts = [width * in_beam(plane, 3600 * cube.header["CDELT2"], beam, common) for plane, beam, width in planes]
    return np.sum(parts[MOMENT_CHANNELS], axis=0, keepdims=True)


def compare(name: str, preset: str) -> Iterator[tuple[Difference, str]]:
    script = Path(__file__).resolve().with_name("scripts") / f"{name}.py.txt"
    theirs, folder = in_casa(script, preset), FOLDER / f"recube-{name}"
    prepare(folder, script, preset)
    quietly("node", PROJECT / "dist/cli.js", "convert", folder / "script.py", "--out", folder / "graph.ts")
    quietly("node", PROJECT / "dist/cli.js", "run", folder / "graph.ts")
    files = sorted(path.name for path in theirs.glob("*.fits"))
    missing = [file for file in files if not (folder / file).exists()]
    yield Difference("files that are missing", len(missing) if files else 1, 0), " ".join(missing)
    for file in (file for file in files if file not in missing):
        ours, casa = read_image(folder / file), read_image(theirs / file)
        mine, wanted = (inner(np.nan_to_num(image.planes)) for image in (ours, casa))
        if file.endswith(MOMENT_0):
            own, wanted = wanted, inner(exact_moment0(theirs / file))
            yield nearer_than_casa("pixels", mine, own, wanted), file
        pixels = of_peak("pixels, inner", mine, wanted, TOLERANCE)
        for difference in (labels(ours, casa), sky(ours, casa), beams(ours, casa), pixels):
            yield difference, file


def main() -> None:
    differences = [entry for name, preset in INPUTS.items() for entry in compare(name, preset)]
    for difference, file in differences:
        show(difference, file)
    sys.exit(not all(difference.passed for difference, _ in differences))


if __name__ == "__main__":
    main()
