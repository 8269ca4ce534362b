"""statwt and initweights: weights, flags, and what a later split makes of them."""

from harness.case import Case
from harness.steps import Step, initweights, read_vis, split, statwt
from harness.visibilities import value_case, vis_case

TINY = read_vis("tiny")
PIPELINE = read_vis("pipeline")
SPECTRUM = read_vis("spectrum")
REAL = read_vis("ms/vla_multi_1.ms")


def measured(name: str, vis: Step, **parameters: object) -> list[Case]:
    weighted = statwt(vis, **parameters)
    return [vis_case(f"statwt-{name}", weighted), value_case(f"statwt-{name}-summary", weighted["summary"])]


CASES = [
    *measured("default", TINY),
    *measured("data", TINY, datacolumn="data", field="Disk", fitspw="0:2~5;18~21"),
    *measured("count", PIPELINE, timebin=3, spw="0", combine="corr", minsamp=100),
    *measured("seconds", PIPELINE, timebin="70s", spw="2", fitspw="*:18~45", excludechans=True),
    *measured("combined", TINY, timebin="1e5s", combine="scan,field,state"),
    *measured("sliding-count", TINY, timebin=4, slidetimebin=True, combine="scan,state,field"),
    *measured("sliding-seconds", PIPELINE, timebin="130s", slidetimebin=True, spw="0"),
    *measured("chanbin", TINY, chanbin=10, wtrange=[100.0, 500.0]),
    *measured("spectrum", SPECTRUM, datacolumn="data", chanbin="10MHz", timebin=2),
    *measured("real", REAL, datacolumn="data", timebin=2),
    *measured("residual", read_vis("ms/sim_2_source.ms"), datacolumn="residual_data", timebin=5, combine="scan"),
    *(
        vis_case(f"statwt-{measure}-{name}-split-{column}", split(weighted, datacolumn=column))
        for measure in ("corrected", "data")
        for name, chanbin in (("spw", "spw"), ("chanbin", 12))
        for weighted in [statwt(TINY, datacolumn=measure, chanbin=chanbin, field="Disk")]
        for column in ("corrected", "data")
    ),
    *(vis_case(f"initweights-{mode}", initweights(TINY, wtmode=mode)) for mode in ("nyq", "sigma", "ones")),
    *(
        vis_case(f"initweights-{mode}-spectrum", initweights(SPECTRUM, wtmode=mode, dowtsp=mode == "weight"))
        for mode in ("nyq", "sigma", "weight", "delwtsp")
    ),
    vis_case("initweights-dowtsp-split", split(initweights(TINY, wtmode="weight", dowtsp=True), datacolumn="data")),
    vis_case("initweights-real", initweights(REAL, dowtsp=True)),
]
