"""gaincal: both sides solve the same data against the same model."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harness.case import Case
from harness.compare import Difference, worst
from harness.direct_prediction import predicted
from harness.fits_image import read_image
from harness.steps import Step, either, exportfits, flagdata, read_vis, split, task, tclean
from harness.tables import Gains, exportcal, from_casa, gain_differences, gaincal
from harness.visibilities import read_set


def ft_in_casa(vis: Path, model: str | list[str]) -> None:
    """A list is of Taylor terms."""
    import casatasks

    shutil.copytree(vis, "out")
    terms = [model] if isinstance(model, str) else model
    copies = [str(shutil.copytree(term, f"model{order}")) for order, term in enumerate(terms)]
    casatasks.ft("out", model=copies, nterms=len(copies), usescratch=True)


def direct_sum_in_casa(vis: Path, image: str) -> None:
    """MODEL_DATA becomes the direct sum over a FITS image's pixels."""
    import casatasks
    from casatools import table

    shutil.copytree(vis, "out")
    casatasks.clearcal("out", addmodel=True)
    whole, model, tool = read_set(vis), read_image(Path(image)), table()
    tool.open("out/DATA_DESCRIPTION")
    windows = tool.getcol("SPECTRAL_WINDOW_ID")
    tool.open("out", nomodify=False)
    for description, window in enumerate(windows):
        part = tool.query(f"DATA_DESC_ID == {description}")
        rows = {name: part.getcol(name).T for name in ("TIME", "FIELD_ID", "UVW")}
        values = predicted(whole, window, rows, model, None, has_w=True)
        part.putcol("MODEL_DATA", np.broadcast_to(values.T, part.getcol("DATA").shape).copy())
        part.close()
    tool.close()


ft = task("ft", ft_in_casa)
with_direct_sum = task("directSum", direct_sum_in_casa)

WHOLE = read_vis("selfcal")
# Three scans of each execution, and two of its windows.
PART = split(WHOLE, field="Disk", scan="2~4,15~17", spw="0,1,4,5", datacolumn="data")
CLEAN = tclean(PART, imsize=160, cell="0.12arcsec", weighting="briggs", robust=0.5, niter=300)
MODEL = from_casa(CLEAN["model"], "readImage")
# CASA's ft predicts only within its image's band, so the whole set needs a model of all its windows.
DISK = split(WHOLE, field="Disk", datacolumn="data")
WIDE_MODEL = from_casa(tclean(DISK, **CLEAN.parameters)["model"], "readImage")


def with_model(vis: Step) -> Step:
    """Both sides read CASA's MODEL_DATA, so that only the solvers differ."""
    return from_casa(ft(vis, model=CLEAN["model"]), "readVis")


MODELLED = with_model(PART)
# The first choice of reference leaves and comes back, the second is away with it once, and one hand is lost.
GAPS = with_model(
    flagdata(
        flagdata(flagdata(PART, antenna="DA41", scan="3,15"), antenna="DA45", scan="3"),
        antenna="DA50",
        scan="4",
        correlation="YY",
    )
)


def solved(
    name: str, vis: Step = MODELLED, borderline: float = 0, in_casa: Step | None = None, **parameters: object
) -> Case:
    """`borderline` is how far from minsnr, relatively, a solution may be that fails on one side only.

    `in_casa` is a set that CASA solves instead, against its MODEL_DATA.
    """
    parameters = {"refant": "DA41"} | parameters

    def judge(ours: dict[str, Gains], casa: dict[str, Gains]) -> Iterator[Difference]:
        flags = 0.01 if borderline else 0
        yield from gain_differences(ours["gains"], casa["gains"], degrees=0.5, amplitude=5e-3, flags=flags, seconds=0.1)
        mine, theirs = ours["gains"].columns, casa["gains"].columns
        if mine["SNR"].shape != theirs["SNR"].shape:
            return
        good = ~(mine["FLAG"] | theirs["FLAG"])
        yield Difference("SNR, relative", worst(mine["SNR"][good] / theirs["SNR"][good] - 1), 0.02)
        yield Difference("errors, relative", worst(mine["PARAMERR"][good] / theirs["PARAMERR"][good] - 1), 0.02)
        yield Difference("references that differ", int((mine["ANTENNA2"] != theirs["ANTENNA2"])[good.any(1)].sum()), 0)
        disputed = np.maximum(mine["SNR"], theirs["SNR"])[mine["FLAG"] != theirs["FLAG"]]
        distance = np.abs(disputed / parameters.get("minsnr", 3) - 1).max(initial=0)
        yield Difference("disputed failures, from minsnr", float(distance), borderline)

    table = gaincal(vis, **parameters)
    if in_casa:
        table = either(table, gaincal(in_casa, **{key: value for key, value in parameters.items() if key != "model"}))
    return Case(f"gaincal-{name}", {"gains": exportcal(table)}, judge)


GUIDE = dict(gaintype="T", combine="spw", minblperant=6)
PHASES = from_casa(gaincal(MODELLED, calmode="p", solint="int", refant="DA41", **GUIDE))

CASES = [
    solved("g-ap"),
    solved("g-p-int", calmode="p", solint="int"),
    solved("g-a", calmode="a", solint="13s", spw="0:1~3;6,3"),
    solved("t-p-spw", calmode="p", solint="12.1s", **GUIDE),
    solved("t-ap-scan", gaintype="T", combine="scan", solint="460s", solnorm=True, normtype="median", minsnr=0),
    solved("t-ap-counted-off", gaintype="T", solint="7s"),
    solved("t-ap-across-gaps", gaintype="T", solint="30.25s", combine="scan"),
    solved("unsolved-scan", with_model(flagdata(PART, antenna="3~29", scan="3")), gaintype="T"),
    solved("t-a-all", gaintype="T", calmode="a", combine="scan,spw", solnorm=True),
    solved("fallback", GAPS, solint="13s", refant="DA41,DA45"),
    solved("nearest", GAPS, calmode="p", refant="0,30,4"),
    solved("strict", GAPS, refantmode="strict", observation="0"),
    solved("hands-apart", GAPS, corrdepflags=True, refant="DA50,DA42"),
    solved("few-baselines", uvrange="<90m", minblperant=5, refant="DA41,DA42,DA43", borderline=0.02),
    solved("weak", solint="int", calmode="p", spw="0:0,2:0", minsnr=12, borderline=0.02),
    solved("gaintable", gaintable=[PHASES], spwmap=[[0, 0, 2, 2]], interp=["linearperobs"], solnorm=True, **GUIDE),
    solved("point", split(WHOLE, field="0", datacolumn="data"), smodel=[1.5, 0, 0, 0], solint="int"),
    solved("image", DISK, model=WIDE_MODEL, calmode="p", solint="int", **GUIDE),
    # CASA's own prediction from this model is 1.2 % off, so it is given the direct sum.
    solved("image-g-ap", PART, in_casa=with_direct_sum(PART, image=exportfits(MODEL)), model=MODEL),
]
