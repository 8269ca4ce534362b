"""applycal: both sides apply the same tables of CASA's. Solved for a point source, their gains vary wildly."""

from harness.case import Case
from harness.steps import Step, initweights, read_vis, split
from harness.tables import applycal, from_casa, gaincal
from harness.visibilities import vis_case

SELFCAL = read_vis("selfcal")
# Seven antennas of each of the two executions.
FEW = from_casa(split(SELFCAL, antenna="0~6,30~36&", datacolumn="data", width=4), "readVis")
AVERAGED = split(FEW, datacolumn="data", width=2, timebin="20s")
# CASA's 'perscan' can crash on two executions.
FIRST = from_casa(split(SELFCAL, antenna="0~6&", spw="0", datacolumn="data", width=4), "readVis")
TINY = read_vis("tiny")
SPWMAP = [0, 0, 0, 0, 4, 4, 4, 4]


def solved(vis: Step, **parameters: object) -> Step:
    return from_casa(gaincal(vis, minblperant=2, **parameters))


SCANS = solved(FEW, solint="inf")
PHASES = solved(AVERAGED, gaintype="T", calmode="p", solint="int", combine="spw", minsnr=1)
SOME = solved(FEW, solint="inf", spw="0,1,4", scan="1~6")
FIELDS = solved(TINY, solint="inf", minsnr=0)
BOTH = {"gaintable": [PHASES, SCANS], "spwmap": [SPWMAP, []]}


def applied(name: str, vis: Step = FEW, **parameters: object) -> Case:
    return vis_case(f"applycal-{name}", applycal(vis, **parameters))


CASES = [
    applied(
        "selfcal",
        SELFCAL,
        gaintable=[solved(SELFCAL, gaintype="T", calmode="p", solint="30.25s", combine="spw", field="Disk")],
        field="Disk",
        spwmap=SPWMAP,
        interp="linearperobs",
        calwt=False,
    ),
    applied("linear", gaintable=[SCANS]),
    applied("nearest", gaintable=[SCANS], interp="nearest"),
    applied("two-tables", **BOTH, interp=["linearperobs", "nearest"], calwt=[True, False]),
    applied("short-lists", **BOTH, interp="nearest", calwt=False),
    applied("delay", gaintable=[PHASES], spwmap=SPWMAP, interp="linearPD"),
    applied("other-execution", gaintable=[SOME], spwmap=[0] * 8, interp="linear"),
    applied("one-item-spwmap", gaintable=[SOME], spwmap=[0], interp="linear"),
    applied("perobs-missing", gaintable=[SOME], spwmap=[0] * 8, interp="linearperobs"),
    applied("perscan", FIRST, gaintable=[solved(FIRST, solint="12s", minsnr=1)], interp="linearperscan"),
    applied(
        "perscan-missing", FIRST, gaintable=[solved(FIRST, solint="12s", scan="1~4,7~13")], interp="nearestperscan"
    ),
    *(applied(mode, gaintable=[SOME], applymode=mode) for mode in ("calonly", "calflagstrict", "flagonly")),
    applied("rows", gaintable=[SCANS], antenna="1,2,8", spw="1,5", uvrange=">30m"),
    applied("again", applycal(FEW, gaintable=[SCANS]), gaintable=[PHASES], spwmap=SPWMAP, calwt=False, spw="0,1,6"),
    applied("gainfield", TINY, gaintable=[FIELDS], field="Disk", gainfield="0"),
    applied("gainfield-nearest", TINY, gaintable=[FIELDS], gainfield="nearest"),
    vis_case("applycal-split", split(applycal(split(FEW, datacolumn="data"), **BOTH), width=2, timebin="30s")),
    vis_case("applycal-split-data", split(applycal(TINY, gaintable=[FIELDS]), datacolumn="data")),
    vis_case(
        "applycal-spectrum",
        applycal(from_casa(initweights(FEW, wtmode="weight", dowtsp=True), "readVis"), gaintable=[SCANS]),
    ),
]
