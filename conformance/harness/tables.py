"""Calibration tables as the products and inputs of steps.

    table = gaincal(vis, solint="inf", refant="0")     # each side solves; `model` may be a step, as `clean["model"]`
    casas = from_casa(table)                           # CASA alone solves, and recube is given readCal of its table
    model = from_casa(clean["model"], "readImage")     # likewise one image, or with "readVis" one set, for both sides
    real = read_cal("caltable/sma.ms.pha.gcal")        # a table in the public data

    vis_case("name", applycal(vis, gaintable=[casas]))                 # both apply the same table
    table_case("name", table, degrees=0.5, amplitude=5e-3, flags=0.01) # both sides' solutions, compared
    Case("name", {"gains": exportcal(table)}, judge)                   # the judge is given a `Gains` from each side
    applied_in_casa(vis, [ours["gains"].path], interp="nearest")       # in a judge: CASA applies recube's table

`task("gaincal", in_casa)` or `task("applycal", in_casa)` would replace, for every case, how CASA does that step.
"""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from harness.case import Case
from harness.compare import Difference, worst
from harness.steps import IN_CASA, Step, task
from harness.visibilities import Columns, VisSet, read_set

IDS = ("OBSERVATION_ID", "SCAN_NUMBER", "FIELD_ID", "SPECTRAL_WINDOW_ID", "ANTENNA1")
CELLS = ("CPARAM", "FLAG", "PARAMERR", "SNR")
SUBTABLES = {
    "ANTENNA": ("NAME", "STATION", "POSITION"),
    "FIELD": ("NAME", "PHASE_DIR"),
    "SPECTRAL_WINDOW": ("CHAN_FREQ", "CHAN_WIDTH", "MEAS_FREQ_REF", "FLAG_ROW"),
    "OBSERVATION": ("TELESCOPE_NAME", "TIME_RANGE"),
}


@dataclass(frozen=True)
class Gains:
    path: Path
    kind: str
    """'G Jones' or 'T Jones'."""
    columns: Columns
    """Rows are sorted by window, time and antenna. CPARAM, FLAG, PARAMERR and SNR are by row and hand."""
    subtables: dict[str, list[np.ndarray]]
    """By table and column, as 'ANTENNA NAME'."""


def read_table(path: Path) -> Gains:
    from casatools import table  # Loading CASA takes seconds, and cases of images do not need it.

    tool, subtables = table(), {}
    for name, wanted in SUBTABLES.items():
        tool.open(str(path / name), lockoptions={"option": "usernoread"})
        for column in wanted:
            subtables[f"{name} {column}"] = [np.asarray(tool.getcell(column, row)) for row in range(tool.nrows())]
        tool.close()
    tool.open(str(path), lockoptions={"option": "usernoread"})
    columns = {name: tool.getcol(name) for name in (*IDS, "ANTENNA2", "TIME", "INTERVAL")}
    columns |= {name: tool.getcol(name)[:, 0].T for name in CELLS}
    kind = tool.getkeyword("VisCal")
    tool.close()
    order = np.lexsort([columns[name] for name in ("ANTENNA1", "TIME", "SPECTRAL_WINDOW_ID")])
    return Gains(path, kind, {name: values[order] for name, values in columns.items()}, subtables)


def gaincal_in_casa(vis: Path, model: str | None = None, **parameters: object) -> None:
    """`model` is the image of one field's model, or its first Taylor term."""
    import casatasks

    shutil.copytree(vis, "in")  # The task writes into its input.
    if model:
        terms = sorted(Path(model).parent.glob(f"{Path(model).stem}.tt?")) if model.endswith(".tt0") else [model]
        copies = [str(shutil.copytree(term, f"model{order}")) for order, term in enumerate(terms)]
        casatasks.ft("in", model=copies, nterms=len(copies), usescratch=True)
    casatasks.gaincal("in", caltable="out", **parameters)
    shutil.rmtree("in")


def applycal_in_casa(vis: Path, **parameters: object) -> None:
    import casatasks

    shutil.copytree(vis, "out")
    casatasks.applycal("out", **parameters | {"flagbackup": False})


def read_cal_in_casa(names: list[str]) -> None:
    from harness.casa_tasks import read_vis

    read_vis(names)


def link(product: Path, **_: object) -> None:
    os.symlink(product, "out")


IN_CASA.update(fromCasa=link, exportcal=link, readCal=read_cal_in_casa)
IN_CASA.setdefault("gaincal", gaincal_in_casa)
IN_CASA.setdefault("applycal", applycal_in_casa)
gaincal = task("gaincal")
applycal = task("applycal")


def from_casa(step: Step, reader: str = "readCal") -> Step:
    """CASA alone does the step and all before it. recube opens the product with `reader`."""
    return Step("fromCasa", (step,), {"reader": reader})


def read_cal(name: str) -> Step:
    """A name is a path inside the public data."""
    return Step("readCal", parameters={"names": [name]})


def exportcal(table: Step) -> Step:
    return Step("exportcal", (table,))


def applied_in_casa(vis: Step, tables: list[Path], **parameters: object) -> VisSet:
    """Nothing is kept, since the tables may be recube's."""
    from harness.casa_side import casa_product, output_to

    source = casa_product(vis)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), output_to(Path(folder, "casa.log")):
        applycal_in_casa(source, gaintable=[str(table) for table in tables], **parameters)
        return read_set(Path(folder, "out"))


def gain_differences(
    ours: Gains, casa: Gains, degrees: float, amplitude: float, flags: float = 0, seconds: float = 1e-3
) -> Iterator[Difference]:
    """Gains are compared where neither side's failed. `flags` is the share that may have failed on one side only."""
    mine, theirs = ours.columns, casa.columns
    if (ours.kind, mine["CPARAM"].shape) != (casa.kind, theirs["CPARAM"].shape):
        note = f"{ours.kind} {mine['CPARAM'].shape}, CASA {casa.kind} {theirs['CPARAM'].shape}"
        yield Difference("shapes that differ", 1, 0, note)
        return
    for name in IDS:
        yield Difference("ids that differ", int((mine[name] != theirs[name]).sum()), 0, name)
    yield Difference("solutions' times, seconds", worst(mine["TIME"] - theirs["TIME"]), seconds)
    note = f"{mine['FLAG'].sum()} failed, CASA {theirs['FLAG'].sum()}, of {theirs['FLAG'].size}"
    yield Difference("share failed on one side only", float((mine["FLAG"] != theirs["FLAG"]).mean()), flags, note)
    good = ~(mine["FLAG"] | theirs["FLAG"])
    own, other = mine["CPARAM"][good], theirs["CPARAM"][good]
    yield Difference("gains that are not finite", int((~np.isfinite(own)).sum()), 0)
    yield Difference("gains' phases, degrees", worst(np.angle(own * other.conj(), deg=True)), degrees)
    yield Difference("gains' amplitudes, relative", worst(np.abs(own) / np.abs(other) - 1), amplitude)


def table_case(name: str, table: Step, **tolerances: float) -> Case:
    """`tolerances` are those of `gain_differences`."""

    def judge(ours: dict[str, Gains], casa: dict[str, Gains]) -> Iterator[Difference]:
        return gain_differences(ours["gains"], casa["gains"], **tolerances)

    return Case(name, {"gains": exportcal(table)}, judge)
