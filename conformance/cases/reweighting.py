"""statwt and initweights: weights, flags, and what a later split makes of them."""

from itertools import product

from harness.case import Case
from harness.steps import Step, initweights, read_vis, split, statwt
from harness.visibilities import value_case, vis_case

TINY = read_vis("tiny")
PIPELINE = read_vis("pipeline")
SPECTRUM = read_vis("spectrum")
SPREAD = initweights(TINY, wtmode="weight", dowtsp=True)
REAL = read_vis("ms/vla_multi_1.ms")
BESIDE_SPECTRUM = dict.fromkeys(
    ("WEIGHT, relative", "SIGMA, relative"), "beside a WEIGHT_SPECTRUM, recube exports both from its mean"
)


def measured(name: str, vis: Step, **parameters: object) -> list[Case]:
    weighted = statwt(vis, **parameters)
    return [
        vis_case(f"statwt-{name}", weighted, BESIDE_SPECTRUM if "chanbin" in parameters else None),
        value_case(f"statwt-{name}-summary", weighted["summary"]),
    ]


def then_split(measure: str, column: str, binned: bool) -> Case:
    """CASA cannot select in the call that makes a spectrum."""
    weighted = statwt(TINY, datacolumn=measure, **({"chanbin": 12} if binned else {"field": "Disk"}))
    name = f"statwt-{measure}-{'chanbin' if binned else 'spw'}-split-{column}"
    intended = BESIDE_SPECTRUM if binned and measure == "corrected" else None
    return vis_case(name, split(weighted, datacolumn=column), intended)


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
    *(then_split(*choice) for choice in product(("corrected", "data"), ("corrected", "data"), (False, True))),
    *(vis_case(f"initweights-{mode}", initweights(TINY, wtmode=mode)) for mode in ("nyq", "sigma", "ones")),
    *(
        vis_case(f"initweights-{mode}-spectrum", initweights(SPECTRUM, wtmode=mode, dowtsp=mode == "weight"))
        for mode in ("nyq", "sigma", "weight", "delwtsp")
    ),
    vis_case("initweights-dowtsp-split", split(SPREAD, datacolumn="data"), BESIDE_SPECTRUM),
    vis_case("initweights-sigma-after-chanbin", initweights(statwt(TINY, chanbin=12), wtmode="sigma")),
    vis_case("initweights-real", initweights(REAL, dowtsp=True)),
]
