"""Checks that CASA, WSClean and casacore's own tools can use what exportms writes.

    casa-python exporting.py [WORD ...]

A whole set, exported, must hold what the original holds, and each program must make the same of both. Sets with no
original (a selection, a concatenation, UVFITS, a simulation) must pass through the same programs. With words, only
the checks whose names hold one are run.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import casadata
import casatasks as casa
import numpy as np
from astropy.io import fits
from casatools import image, ms, msmetadata

from harness.compare import Difference
from harness.inputs import PROJECT, NoPublicDataError, locate
from harness.visibilities import TOLERANCE, read_set, relative, set_differences
from reading import cells_of, digest, opened

REAL = ("alma_X5707", "hd142_b9cont_self_tav", "mssel_test_small", "vla_simple", "co65", "mwa_birli", "lofar_generic")
WHOLE = ("tiny", "pipeline", "spectrum", "windows", *(f"ms/{name}.ms" for name in REAL))
REMADE = {"SOURCE": ("SOURCE_MODEL",), "SORTED_TABLE": None}
"""What is left out on purpose: columns, or a whole table."""

type Differences = Iterator[Difference]


def export(expression: str, path: Path) -> Path:
    graph = path.with_suffix(".ts")
    graph.write_text(
        "import { concat, exportms, readVis, simulate, split } from 'recube'\n"
        f"export default exportms({expression}, {{ outputvis: '{path.name}' }})\n"
    )
    run = subprocess.run(["node", PROJECT / "dist/cli.js", "run", graph], capture_output=True, text=True, check=False)
    if run.returncode:
        raise RuntimeError(run.stderr[-600:])
    return path


def read(path: Path) -> str:
    return f"readVis({json.dumps(str(path))})"


def writable_copy(name: str, folder: Path) -> Path:
    copy = folder / f"original-{Path(name).stem}.ms"
    shutil.copytree(locate(name), copy)
    subprocess.run(["chmod", "-R", "u+w", copy], check=True)
    return copy


def subtable_digests(path: Path, names: tuple[str, ...] | None = None) -> dict[str, str]:
    with opened(path) as main:
        names = names or tuple(name for name in main.keywordnames() if (path / name / "table.dat").exists())
    digests = {}
    for name in (name for name in names if REMADE.get(name, ()) is not None):
        with opened(path / name) as tool:
            for column in set(tool.colnames()) - set(REMADE.get(name, ())):
                cells = [cell for cell in cells_of(tool, column) if cell is not None]
                digests[f"{name} {column}"] = digest(cells)
    return digests


def subtable_differences(ours: Path, theirs: Path, names: tuple[str, ...] | None = None) -> Differences:
    mine, expected = subtable_digests(ours, names), subtable_digests(theirs, names)
    wrong = sorted(name for name in expected if mine.get(name) != expected[name])
    yield Difference("subtable columns that differ", len(wrong) + (not expected), 0, ", ".join(wrong))


def whole(name: str, folder: Path) -> Differences:
    original = writable_copy(name, folder)
    with opened(original / "STATE") as states:
        has_states = states.nrows() > 0
    ours = export(read(original), folder / "ours.ms")
    if not has_states:  # recube gives such rows the id -1, as the format asks.
        with opened(original, writable=True) as main:
            main.putcol("STATE_ID", np.full(main.nrows(), -1))
    yield from set_differences(read_set(ours), read_set(original))
    yield from subtable_differences(ours, original)
    mine, theirs = (casa.listobs(str(path))["numrecords"] for path in (ours, original))
    yield Difference("rows that listobs misses", abs(mine - theirs), 0)


def products(path: Path) -> dict[str, np.ndarray]:
    """What each program makes of a set, which it changes as it goes."""
    vis, stem = str(path), str(path.with_suffix(""))
    found = {"listobs": np.array(casa.listobs(vis)["numrecords"])}
    casa.tclean(vis, imagename=stem, field="0", imsize=64, cell="0.3arcsec", niter=0)
    tool = image()
    tool.open(f"{stem}.residual")
    found["tclean"] = tool.getchunk()
    tool.close()
    if shutil.which("wsclean"):
        options = ["-quiet", "-reorder", "-j", "1", "-size", "64", "64", "-scale", "0.3asec", "-name", stem]
        with opened(path / "POLARIZATION") as polarizations:
            hands = "i" if polarizations.getcell("NUM_CORR", 0) > 1 else "xx"
        subprocess.run(["wsclean", *options, "-pol", hands, vis], check=True, capture_output=True)
        found["wsclean"] = fits.getdata(f"{stem}-dirty.fits")
    if shutil.which("taql"):
        query = f"select gsum(sum(abs(DATA))) from '{vis}'"
        answer = subprocess.run(["taql", query], check=True, capture_output=True, text=True)
        found["taql"] = np.array(float(answer.stdout.split()[-1]))
    casa.flagdata(vis, mode="manual", antenna="1&2")
    found["flagdata"] = np.array(casa.flagdata(vis, mode="summary")["flagged"])
    casa.gaincal(vis, caltable=f"{stem}.gains", solint="inf", calmode="p", refant="0", minsnr=0, minblperant=2)
    casa.applycal(vis, gaintable=[f"{stem}.gains"], applymode="calonly")
    casa.split(vis, outputvis=f"{stem}.split", datacolumn="corrected")
    rows = read_set(Path(f"{stem}.split")).rows
    found["gaincal, applycal and split"] = np.concatenate([rows[kind]["DATA"].ravel() for kind in sorted(rows)])
    casa.concat([vis, f"{stem}.split"], concatvis=f"{stem}.twice")
    with opened(f"{stem}.twice") as twice:
        found["concat"] = np.array(twice.nrows())
    return found


def used(name: str, folder: Path) -> Differences:
    original = writable_copy(name, folder)
    mine, theirs = products(export(read(original), folder / "ours.ms")), products(original)
    for program in theirs:
        yield Difference(f"{program}, relative", relative(mine[program], theirs[program]), TOLERANCE)


def usable(expression: Callable[[], str], folder: Path) -> Differences:
    for program, values in products(export(expression(), folder / "ours.ms")).items():
        yield Difference(f"{program} gave nothing", int(not np.nan_to_num(values).any()), 0)


def selected(folder: Path) -> Differences:
    original = writable_copy("ms/mssel_test_small.ms", folder)
    with opened(original, writable=True) as main:
        # The file names ASDM tables that it does not hold, which stops CASA's split.
        for name in (name for name in main.keywordnames() if "ASDM" in name and not (original / name).exists()):
            main.removekeyword(name)
        window = str(main.getcol("DATA_DESC_ID").max())
    ours = export(f"split({read(original)}, {{ spw: '{window}', datacolumn: 'data' }})", folder / "ours.ms")
    casa.split(str(original), outputvis=str(folder / "casa.ms"), spw=window, datacolumn="data")
    yield from subtable_differences(ours, folder / "casa.ms", ("FEED", "SYSCAL", "CALDEVICE", "SYSPOWER", "WEATHER"))


def moving(folder: Path) -> Differences:
    """One field follows Mars, and is the only one after the split."""
    original = writable_copy("ms/alma_X5707.ms", folder)
    with opened(original) as main:
        field, day = int(main.getcell("FIELD_ID", 0)), main.getcell("TIME", 0) / 86400
    tables = sorted(Path(casadata.datapath, "ephemerides/JPL-Horizons").glob("Mars_*"))
    ephemeris = next(path for path in tables if int(path.name[5:10]) < day < int(path.name[11:16]))
    tool = ms()
    tool.open(str(original), nomodify=False)
    tool.addephemeris(0, str(ephemeris), "Mars", field)
    tool.close()
    ours = export(f"split({read(original)}, {{ field: '{field}' }})", folder / "ours.ms")
    centres = []
    for path, number in ((ours, 0), (original, field)):
        metadata = msmetadata()
        metadata.open(str(path))
        centres.append([metadata.phasecenter(number)[axis]["value"] for axis in ("m0", "m1")])
        metadata.close()
    yield Difference("phase centre, radians", float(np.abs(np.subtract(*centres)).max()), 0)
    yield Difference("ephemerides missing", 1 - len(list(ours.glob("FIELD/EPHEM0_*.tab"))), 0)


def joined() -> str:
    tiny = read(locate("tiny"))
    return f"concat([split({tiny}, {{ spw: '0' }}), split({tiny}, {{ spw: '1:1~7' }})])"


def all_checks() -> dict[str, Callable[[Path], Differences]]:
    return {f"{name}, whole": partial(whole, name) for name in WHOLE} | {
        "tiny, in use": partial(used, "tiny"),
        "spectrum, in use": partial(used, "spectrum"),
        "a concatenation, in use": partial(usable, joined),
        "a simulation, in use": partial(usable, lambda: "simulate({ antennas: 8, scans: 3, nchan: 5 })"),
        "UVFITS, in use": partial(usable, lambda: read(locate("uvfits/DMTau.CO21.vis.fits"))),
        "subtables of one window": selected,
        "an ephemeris": moving,
    }


def main() -> None:
    failures = 0
    for name, check in all_checks().items():
        if sys.argv[1:] and not any(word in name for word in sys.argv[1:]):
            continue
        try:
            with tempfile.TemporaryDirectory() as folder:
                differences = list(check(Path(folder)))
        except NoPublicDataError as error:
            print(f"  skipped: {error}")
            continue
        except Exception as error:  # One check that cannot run must not hide the others' results.
            differences = [Difference(type(error).__name__, 1, 0, str(error))]
        wrong = [difference for difference in differences if not difference.passed]
        agreeing = f"{len(differences) - len(wrong)} of {len(differences)} agree"
        print(f"  {'FAIL' if wrong else 'ok':<6}{name}: {agreeing}", flush=True)
        for difference in wrong[:10]:
            print(f"        {difference.what}: {difference.value:.2g} {difference.note}"[:700], flush=True)
        failures += len(wrong)
    sys.exit(failures > 0)


if __name__ == "__main__":
    main()
