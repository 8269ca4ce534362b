"""Compares recube's readers with casacore, column by column.

    casa-python reading.py [--record] [PATH ...]

With no path it takes every public MeasurementSet, calibration table, CASA image and UVFITS file. A UVFITS file is
compared with what importuvfits makes of it. Columns must agree exactly, so they are compared by checksum; the twin of
this file is test/src/formats/digest.ts. --record keeps casacore's answers for the public data, for `npm test`.
"""

import hashlib
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from astropy.io import fits
from casatasks import importuvfits
from casatools import table

from harness.inputs import PUBLIC

ROOT = Path(__file__).resolve().parent.parent
PUBLIC_KINDS = ("ms", "uvfits", "caltable", "casa-image")
FIXTURES = ROOT / "test" / "fixtures" / "tables"
# importuvfits passes directions and frequencies through measures, which rounds their last bits.
TOLERANCE = 1e-13
FRAMES = dict(enumerate("REST LSRK LSRD BARY GEO TOPO GALACTO LGROUP CMB".split()))
CORRELATIONS = "Undefined I Q U V RR RL LR LL XX XY YX YY".split()
IDS = dict(time="TIME", description="DATA_DESC_ID", field="FIELD_ID", scan="SCAN_NUMBER", state="STATE_ID",
           observation="OBSERVATION_ID", array="ARRAY_ID")
BULK = dict(antenna1="ANTENNA1", antenna2="ANTENNA2", uvw="UVW", flagged="FLAG_ROW", data="DATA",
            corrected="CORRECTED_DATA", model="MODEL_DATA", flags="FLAG", weight="WEIGHT", sigma="SIGMA")

Cells = list[np.ndarray | None]
Answers = dict[str, Any]


def digest(parts: list[Any]) -> str:
    result = hashlib.sha256()
    for part in parts:
        values = np.ravel(part, order="F")
        if values.dtype.kind == "U":
            result.update("".join(f"{text}\0" for text in values).encode())
            continue
        numbers = values.astype(complex).view(float) if values.dtype.kind == "c" else values.astype(float)
        result.update(np.where(np.isnan(numbers), -1.25e300, numbers + 0).tobytes())
    return result.hexdigest()[:12]


@contextmanager
def opened(path: Path | str, writable: bool = False) -> Iterator[Any]:
    tool = table()
    tool.open(str(path), nomodify=not writable)
    try:
        yield tool
    finally:
        tool.close()


def cells_of(tool: Any, name: str) -> Cells:
    """Each row's cell, or None where there is none or it is empty."""
    if name not in tool.colnames() or tool.nrows() == 0:
        return [None] * tool.nrows()
    # getcol garbles text that is not ASCII.
    if tool.isscalarcol(name) and tool.coldatatype(name) != "string":
        return list(tool.getcol(name))
    if tool.nrows() > 1000 and tool.coldatatype(name) != "string":
        if not any(tool.iscelldefined(name, row) for row in range(tool.nrows())):
            return [None] * tool.nrows()
        # getcol does not complain when the cells differ in shape.
        with suppress(RuntimeError):
            if len(set(tool.getcolshapestring(name))) == 1:
                return list(np.moveaxis(tool.getcol(name), -1, 0))
    # getvarcol would be quicker, but aborts the process on empty cells and on TiledCellStMan.
    cells = (np.asarray(tool.getcell(name, row)) if tool.iscelldefined(name, row) else None
             for row in range(tool.nrows()))
    return [cell if cell is not None and cell.size else None for cell in cells]


def joined(cells: Cells) -> list[np.ndarray]:
    present = [np.ravel(cell, order="F") for cell in cells if cell is not None]
    return [np.concatenate(present)] if present else []


def digest_table(path: Path | str, prefix: str = "") -> Answers:
    answers = {}
    with opened(path) as tool:
        for name in tool.colnames():
            if tool.coldatatype(name) != "record":
                cells = cells_of(tool, name)
                shapes = [n for cell in cells for n in ([-1] if cell is None else [cell.ndim, *cell.shape])]
                answers[prefix + name] = digest([[digest([shapes]), digest(joined(cells))]])
        for name in [] if prefix else tool.keywordnames():
            value = tool.getkeyword(name)
            if name != "SORTED_TABLE" and str(value).startswith("Table: ") and Path(value[7:]).exists():
                answers |= digest_table(value[7:], f"{name}/")
    return answers


def digest_of_all(answers: Answers) -> str:
    return digest([[text for name in sorted(answers) for text in (name, answers[name])]])


def columns_of(path: Path, subtable: str, *names: str) -> list[Cells]:
    with opened(path) as main:
        folder = main.getkeyword(subtable)[7:] if subtable in main.keywordnames() else None
    if folder is None or not Path(folder).exists():
        return [[] for _ in names]
    with opened(folder) as tool:
        return [cells_of(tool, name) for name in names]


def direction_frames(path: Path) -> list[str]:
    with opened(path) as main, opened(main.getkeyword("FIELD")[7:]) as tool:
        info = tool.getcolkeyword("PHASE_DIR", "MEASINFO")
        if "VarRefCol" not in info:
            return [info["Ref"]] * tool.nrows()
        names = dict(zip(info["TabRefCodes"], info["TabRefTypes"], strict=True))
        return [names[code] for code in tool.getcol(info["VarRefCol"])]


def describe_meta(path: Path) -> Answers:
    names, pads, positions, sizes = columns_of(path, "ANTENNA", "NAME", "STATION", "POSITION", "DISH_DIAMETER")
    fields, sources, directions = columns_of(path, "FIELD", "NAME", "SOURCE_ID", "PHASE_DIR")
    frames, channels, widths = columns_of(path, "SPECTRAL_WINDOW", "MEAS_FREQ_REF", "CHAN_FREQ", "CHAN_WIDTH")
    windows, setups = columns_of(path, "DATA_DESCRIPTION", "SPECTRAL_WINDOW_ID", "POLARIZATION_ID")
    hands = [",".join(CORRELATIONS[code] for code in cell) for cell in columns_of(path, "POLARIZATION", "CORR_TYPE")[0]]
    lines = {line for part in joined(columns_of(path, "SOURCE", "REST_FREQUENCY")[0]) for line in part if line > 0}
    return dict(
        antennas=digest([text for pair in zip(names, pads, strict=True) for text in pair]),
        positions=[*positions[0], *positions[-1]],
        diameters=digest([sizes]),
        fields=digest(list(zip(fields, direction_frames(path), map(str, sources), strict=True))),
        directions=[*directions[0][:, 0], *directions[-1][:, 0]],
        frames=",".join(FRAMES.get(code, "Undefined") for code in frames),
        frequencies=[x for f, w in zip(channels, widths, strict=True) for x in (f[0], f[-1], abs(w[0]))],
        correlations=" ".join(f"{window}:{hands[setup]}" for window, setup in zip(windows, setups, strict=True)),
        states=digest(columns_of(path, "STATE", "OBS_MODE")[0]),
        telescopes=",".join(map(str, columns_of(path, "OBSERVATION", "TELESCOPE_NAME")[0])),
        lines=sorted(lines),
    )


def digest_vis(path: Path) -> Answers:
    """What recube's openVis should give for a MeasurementSet, one data description after another."""
    with opened(path) as tool:
        ids = {key: tool.getcol(name) for key, name in IDS.items()}
        bulk = {key: cells_of(tool, name) for key, name in BULK.items()}
        spectra = {key: cells_of(tool, f"{key.upper()}_SPECTRUM") for key in ("weight", "sigma")}
    if not columns_of(path, "STATE", "OBS_MODE")[0]:
        ids["state"][:] = -1
    answers = describe_meta(path) | {key: digest([values]) for key, values in ids.items()}
    groups = [np.flatnonzero(ids["description"] == value) for value in np.unique(ids["description"])]
    for key, cells in spectra.items():
        answers[f"has {key} spectrum"] = digest([[any(cells[row] is not None for row in rows) for rows in groups]])
        bulk[f"{key} spectrum"] = [np.broadcast_to(weights[:, None], flags.shape) if cell is None else cell
                                   for cell, weights, flags in zip(cells, bulk[key], bulk["flags"], strict=True)]
    order = np.concatenate(groups)
    present = {key: parts for key, cells in bulk.items() if (parts := joined([cells[row] for row in order]))}
    return answers | {key: digest(parts) for key, parts in present.items()}


def digest_uvfits(path: Path, scratch: Path) -> Answers:
    imported = scratch / f"{path.name}.ms"
    importuvfits(str(path), str(imported))
    answers = digest_vis(imported)
    # importuvfits drops rest frequencies, and invents dishes of 25 m for arrays that it does not know.
    with fits.open(path) as units:
        header = units[0].header
        stated = units["AIPS SU"].data["RESTFREQ"].ravel() if "AIPS SU" in units else []
        lines = {line if line > 0 else header.get("RESTFREQ", 0) for line in (stated if len(stated) else [0])}
    answers["lines"] = sorted({*answers["lines"], *lines} - {0})
    sizes = columns_of(imported, "ANTENNA", "DISH_DIAMETER")[0]
    if set(sizes) == {25} and "VL" not in header["TELESCOP"]:
        answers["diameters"] = digest([np.zeros(len(sizes))])
    return answers


def casacore_answers(path: Path, scratch: Path) -> dict[str, Answers]:
    if path.is_file():
        return dict(vis=digest_uvfits(path, scratch))
    # casacore writes to the lock file of whatever it opens.
    copy = Path(shutil.copytree(path, scratch / path.name, symlinks=True))
    subprocess.run(["chmod", "-R", "u+w", copy], check=True)
    return table_answers(copy)


def table_answers(path: Path) -> dict[str, Answers]:
    columns = digest_table(path)
    return dict(table=columns) | (dict(vis=digest_vis(path)) if "UVW" in columns else {})


def difference(ours: Any, theirs: Any) -> float:
    """Relative for numbers; infinite for checksums or text that differ."""
    if isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        return max((abs(a - b) / (abs(b) or 1) for a, b in zip(ours, theirs, strict=True)), default=0)
    return 0 if ours == theirs else np.inf


def compare(label: str, ours: Answers, theirs: Answers) -> bool:
    """Prints the worst difference, and each one that is too large."""
    differences = {key: difference(ours.get(key), theirs.get(key)) for key in ours | theirs}
    failed = [key for key, size in differences.items() if not size <= TOLERANCE]
    print(f"{'FAIL' if failed else 'ok  '} {label}: {len(differences)} compared, "
          f"worst difference {max(differences.values()):.1e}, tolerance {TOLERANCE:.0e}")
    for key in failed:
        print(f"     {key}: recube {ours.get(key)}, casacore {theirs.get(key)}")
    return not failed


def write_answers(file: Path, answers: dict[str, Any]) -> None:
    lines = (f"{json.dumps(name)}: {json.dumps(value, separators=(',', ':'))}" for name, value in answers.items())
    file.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main() -> None:
    paths = [Path(argument).resolve() for argument in sys.argv[1:] if argument != "--record"]
    public = (path for kind in PUBLIC_KINDS for path in sorted(PUBLIC.glob(f"{kind}/*")))
    # A folder that is not a table holds the pointings of a mosaic, which has its own case.
    paths = paths or [path for path in public if path.is_file() or (path / "table.dat").exists()]
    if not paths:
        sys.exit(f"There is no public data in {PUBLIC}: set RECUBE_PUBLIC_DATA to its folder.")
    passed, record = True, {}
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "print-digests.mjs"
        # The program finds the kernels in the dist beside a package.json.
        for name in ("package.json", "dist"):
            (Path(folder) / name).symlink_to(ROOT / name)
        subprocess.run(["npx", "esbuild", "test/src/formats/print-digests.ts", "--bundle", "--platform=node",
                        "--format=esm", "--log-level=error", f"--outfile={program}"], cwd=ROOT, check=True)
        for path in paths:
            answers = casacore_answers(path, Path(tempfile.mkdtemp(dir=folder)))
            for kind, theirs in answers.items():
                run = subprocess.run(["node", program, kind, path], stdout=subprocess.PIPE, check=False)
                passed &= compare(f"{path.name} ({kind})", json.loads(run.stdout or "{}"), theirs)
            whole = dict(table=digest_of_all(answers["table"])) if "table" in answers else {}
            record[f"{path.parent.name}/{path.name}"] = answers | whole
    if "--record" in sys.argv:
        write_answers(FIXTURES / "public.json", record)
    sys.exit(0 if passed else 1)


if __name__ == "__main__":
    main()
