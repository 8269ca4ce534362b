"""readCal and exportcal: a table of CASA's that recube has read and written again must serve CASA as before."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harness.casa_side import casa_product, output_to
from harness.case import Case
from harness.compare import Difference
from harness.steps import Step, read_vis
from harness.tables import Gains, applied_in_casa, exportcal, from_casa, gain_differences, gaincal, read_cal
from harness.visibilities import set_differences

TINY = read_vis("tiny")


def copy_differences(ours: Gains, casa: Gains) -> Iterator[Difference]:
    yield from gain_differences(ours, casa, degrees=1e-12, amplitude=0, seconds=0)
    for name in ("ANTENNA2", "INTERVAL", "PARAMERR", "SNR"):
        is_same = np.array_equal(ours.columns[name], casa.columns[name])
        yield Difference("columns that differ", int(not is_same), 0, name)
    for name, theirs in casa.subtables.items():
        is_same = np.array_equal(ours.subtables[name], theirs)
        yield Difference("subtables' columns that differ", int(not is_same), 0, name)


def listing(vis: Step, table: Path) -> list[str]:
    """listcal's lines, but for those that name the table."""
    import casatasks

    source = casa_product(vis)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), output_to(Path(folder, "casa.log")):
        casatasks.listcal(str(source), str(table), listfile="list")
        return [line for line in Path("list").read_text().splitlines() if "CalTable" not in line and line.strip("-")]


def analysed(table: Path) -> np.ndarray:
    """The values that the calanalysis tool finds in a table."""
    from casatools import calanalysis

    tool = calanalysis()
    tool.open(str(table))
    groups = tool.get(ap="PHASE")
    tool.close()
    return np.concatenate([np.ravel(groups[key]["value"]) for key in sorted(groups)])


def copy_case(name: str, table: Step, vis: Step | None = None, **applying: object) -> Case:
    """With `vis`, CASA also applies, lists and analyses both tables."""

    def judge(ours: dict[str, Gains], casa: dict[str, Gains]) -> Iterator[Difference]:
        yield from copy_differences(ours["gains"], casa["gains"])
        if vis is None:
            return
        paths = [side["gains"].path for side in (ours, casa)]
        yield from set_differences(*(applied_in_casa(vis, [path], **applying) for path in paths))
        mine, theirs = (listing(vis, path) for path in paths)
        yield Difference("listings that differ", int(mine != theirs or len(theirs) < 10), 0)
        if casa["gains"].kind == "G Jones":  # The tool crashes on the T table, and on CASA's own too.
            yield Difference("analyses that differ", int(not np.array_equal(*map(analysed, paths))), 0)

    return Case(name, {"gains": exportcal(table)}, judge)


CASES = [
    copy_case("caltable-g", from_casa(gaincal(TINY, solint="inf", refant="0")), TINY, interp="linearperobs"),
    copy_case(
        "caltable-t-mapped",
        from_casa(gaincal(TINY, gaintype="T", calmode="p", spw="0", refant="1", minsnr=0)),
        TINY,
        spwmap=[0, 0],
        interp="linearPD",
        gainfield="nearest",
    ),
    copy_case("caltable-real-g", read_cal("caltable/sma.ms.pha.gcal")),
    copy_case("caltable-real-t", read_cal("caltable/sma.ms.tcal")),
]
