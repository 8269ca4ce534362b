"""split's averages in frequency and time, row by row."""

from harness.case import Case
from harness.steps import Step, either, initweights, mstransform, read_vis, split
from harness.weights import row_weight_case


def with_spectrum(vis: Step, width: int | list[int] = 1, timebin: str = "", combine: str = "", **rest: object) -> Step:
    """CASA's split is this call of mstransform, here asked to keep each channel's sum of weights."""
    channels = {"chanaverage": True, "chanbin": width} if width != 1 else {}
    times = {"timeaverage": True, "timebin": timebin, "timespan": combine} if timebin else {}
    return mstransform(vis, **channels, **times, **rest, usewtspectrum=True)


def case(name: str, source: str | Step, **parameters: object) -> Case:
    vis = read_vis(source) if isinstance(source, str) else source

    def averaged(**changes: object) -> Step:
        return either(split(vis, **parameters | changes), with_spectrum(vis, **parameters | changes))

    data = averaged(datacolumn="data") if parameters.get("datacolumn") == "all" else None
    return row_weight_case(f"average-{name}", averaged(), data)


CO65, VLA = "ms/co65.ms", "ms/vla_day2_TDEM0003_1src_1spw.ms"
SPECTRUM = initweights(read_vis("pipeline"), wtmode="weight", dowtsp=True)

CASES = [
    case("width", "pipeline", width=5),
    case("width-list", "windows", datacolumn="data", spw="4:3~50,1,2", width=[8, 1, 1000]),
    case("width-ranges", "pipeline", field="Disk", spw="0:0~15;40~63", width=8),
    case("width-spectrum", "spectrum", datacolumn="data", width=4),
    case("corrected-spectrum", SPECTRUM, timebin="30s", width=3),
    case("time", "pipeline", timebin="20s"),
    case("time-data", "pipeline", datacolumn="data", timebin="45s", width=16),
    case("time-scans", "pipeline", timebin="1000s", combine="scan", width=4),
    case("time-fields", "fields", datacolumn="data", timebin="1h", combine="scan,field"),
    case("time-spectrum", "spectrum", datacolumn="data", timebin="30s", width=3),
    case("time-all-columns", "pipeline", datacolumn="all", timebin="30s", width=2),
    case("time-unflagged", "pipeline", timebin="20s", keepflags=False),
    case("unflagged", "quacked", datacolumn="data", spw="0:0~9", keepflags=False),
    case("antennas", "pipeline", antenna="2,5,7,11&", timebin="30s"),
    case("real-co65", CO65, datacolumn="data", timebin="60s", width=2),
    case("real-vla", VLA, datacolumn="data", timebin="35s", width=7, keepflags=False),
]
