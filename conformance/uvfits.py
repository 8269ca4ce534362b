"""Writes UVFITS with recube, and compares what CASA's importuvfits makes of it with the set that it came from.

    conformance/casa-python conformance/uvfits.py [WORD...]

Prints each difference against its tolerance, and exits with 1 if any is over. Run `npm run build` first.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import warnings
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

import numpy as np
from astropy.io import fits
from casatasks import casalog, importuvfits, listobs, split, tclean
from casatools import image

from harness.inputs import PROJECT, NoPublicDataError, locate
from harness.visibilities import Columns, VisSet, read_set, relative, spectral_weights

SELECTION = ("field", "spw")
CASES: dict[str, tuple[str, dict[str, object]]] = {
    "padded": ("tiny", {}),
    "setups": ("tiny", {"combinespw": False}),
    "one-source": ("tiny", {"field": "Disk", "spw": "1:3~18", "multisource": False, "writestation": False}),
    "ragged-flags": ("pipeline", {"field": "Disk", "spw": "0,1"}),
    "weight-spectrum": ("spectrum", {"field": "Disk", "spw": "0"}),
    "real-descending": ("ms/mssel_test_small.ms", {"spw": "1"}),
    "real-circular": ("ms/vla_day2_TDEM0003_1src_1spw.ms", {}),
    "real-ifs": ("ms/hd142_b9cont_self_tav.ms", {}),
    "vla-positions": ("ms/sim_2_source.ms", {}),
}
IMAGED = ("padded", "one-source")
failures: list[str] = []


def check(what: str, difference: float, tolerance: float) -> None:
    if not difference <= tolerance:
        failures.append(what)
    print(f"{'ok  ' if difference <= tolerance else 'FAIL'} {what:<50} {difference:9.2e}  within {tolerance:.0e}")


def export(cases: dict[str, tuple[Path, dict[str, object]]]) -> None:
    calls = [
        f"exportuvfits(readVis({json.dumps(str(path))}), {json.dumps(options | {'fitsfile': f'{name}.uvfits'})})"
        for name, (path, options) in cases.items()
    ]
    Path("graph.ts").write_text(f"import {{ exportuvfits, readVis }} from 'recube'\nexport default [{','.join(calls)}]")
    subprocess.run(["node", PROJECT / "dist/cli.js", "run", "graph.ts", "--cache", "cache"], check=True)


def usable_rows(vis: VisSet) -> list[tuple[int, Columns]]:
    """For each window, the rows with some unflagged data, which leaves out those that pad an IF."""
    found = []
    for (window, _), columns in sorted(vis.rows.items()):
        flags = columns["FLAG"] | columns["FLAG_ROW"][:, None, None] | (spectral_weights(columns) <= 0)
        order = np.lexsort([columns["ANTENNA2"], columns["ANTENNA1"], columns["TIME"].round(2)])
        kept = order[~flags[order].all(axis=(1, 2))]
        found.append((window, {name: values[kept] for name, values in (columns | {"FLAG": flags}).items()}))
    return found


def compare(name: str, back: VisSet, sent: VisSet) -> None:
    check(f"{name}: windows and correlations", [key[1] for key in back.rows] != [key[1] for key in sent.rows], 0)
    positions = (np.array(side.subtables["ANTENNA POSITION"]) for side in (back, sent))
    check(f"{name}: antenna positions", relative(*positions), 1e-9)
    for (ours, mine), (theirs, true) in zip(usable_rows(back), usable_rows(sent), strict=False):
        what = f"{name}, window {theirs}"
        check(f"{what}: rows", mine["FLAG"].shape != true["FLAG"].shape, 0)
        if mine["FLAG"].shape != true["FLAG"].shape:
            continue
        channels = [side.subtables["SPECTRAL_WINDOW CHAN_FREQ"][at] for side, at in ((back, ours), (sent, theirs))]
        frames = [side.subtables["SPECTRAL_WINDOW MEAS_FREQ_REF"][at] for side, at in ((back, ours), (sent, theirs))]
        check(f"{what}: frequencies", relative(*channels) + (frames[0] != frames[1]), 1e-10)
        centres = [
            np.exp(1j * np.array(side.subtables["FIELD PHASE_DIR"])[rows["FIELD_ID"]])
            for side, rows in ((back, mine), (sent, true))
        ]
        check(f"{what}: phase centres", relative(*centres), 1e-10)
        exact = ("ANTENNA1", "ANTENNA2", "FLAG")
        check(f"{what}: antennas and flags", sum((mine[column] != true[column]).sum() for column in exact), 0)
        check(f"{what}: times, seconds", np.abs(mine["TIME"] - true["TIME"]).max(), 1e-4)
        check(f"{what}: uvw and exposure", max(relative(mine[key], true[key]) for key in ("UVW", "EXPOSURE")), 2e-7)
        good = ~true["FLAG"]
        check(f"{what}: data", relative(mine["DATA"][good], true["DATA"][good]), 0)
        check(f"{what}: weights", relative(spectral_weights(mine)[good], spectral_weights(true)[good]), 1e-6)


def dirty_image(vis: str) -> np.ndarray:
    tclean(vis, imagename=f"{vis}.dirty", field="Disk", imsize=48, cell="0.35arcsec")
    tool = image()
    tool.open(f"{vis}.dirty.residual")
    pixels = tool.getchunk()
    tool.done()
    return pixels


def read_back(name: str, path: Path, options: dict[str, object]) -> None:
    with warnings.catch_warnings(action="error"), fits.open(f"{name}.uvfits", checksum=True) as units:
        units.verify("exception")
        groups, sums = len(units[0].data), [unit.verify_checksum() for unit in units]
    check(f"{name}: astropy's checksums", sums.count(1) != len(sums) or not groups, 0)
    shutil.copytree(path, f"{name}.in")
    source, sent = f"{name}.in", read_set(Path(f"{name}.in"))
    selection = {key: value for key, value in options.items() if key in SELECTION}
    if "field" in selection:
        column = "corrected" if "CORRECTED_DATA" in next(iter(sent.rows.values())) else "data"
        split(source, f"{name}.sent", datacolumn=column, **selection)
        source, sent = f"{name}.sent", read_set(Path(f"{name}.sent"))
    elif selection:  # CASA cannot split a set that has lost its ASDM tables.
        sent = replace(sent, rows={key: rows for key, rows in sent.rows.items() if str(key[0]) == selection["spw"]})
    for columns in sent.rows.values():
        columns["DATA"] = columns.get("CORRECTED_DATA", columns["DATA"])
    importuvfits(f"{name}.uvfits", f"{name}.ms")
    compare(name, read_set(Path(f"{name}.ms")), sent)
    check(f"{name}: listobs", not listobs(f"{name}.ms")["numrecords"], 0)
    if name in IMAGED:
        check(f"{name}: CASA's dirty image", relative(dirty_image(f"{name}.ms"), dirty_image(source)), 1e-5)


def main() -> None:
    casalog.filter("ERROR")
    cases = {}
    for name, (vis, options) in CASES.items():
        try:
            if any(word in name for word in sys.argv[1:] or [""]):
                cases[name] = locate(vis), options
        except NoPublicDataError as error:
            print(f"skipped {name}: {error}")
    with tempfile.TemporaryDirectory() as work, chdir(work):
        export(cases)
        for name, (path, options) in cases.items():
            read_back(name, path, options)
    print(f"{len(failures)} over tolerance" if failures else "All within tolerance")
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
