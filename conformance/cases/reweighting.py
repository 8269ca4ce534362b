"""statwt and initweights: weights, flags, and what a later split makes of them."""

from collections.abc import Iterator
from itertools import product

from harness.case import Case
from harness.compare import Difference
from harness.steps import Step, exportms, initweights, read_vis, split, statwt
from harness.visibilities import VisSet, set_differences, spectral_weights, value_case, vis_case
from harness.weights import row_weight_case, weights_from_noise

TINY = read_vis("tiny")
PIPELINE = read_vis("pipeline")
SPECTRUM = read_vis("spectrum")
SPREAD = initweights(TINY, wtmode="weight", dowtsp=True)
REAL = read_vis("ms/vla_multi_1.ms")


def measured(name: str, vis: Step, **parameters: object) -> list[Case]:
    weighted, name = statwt(vis, **parameters), f"statwt-{name}"
    data = None if parameters.get("datacolumn") == "data" else split(vis, datacolumn="data")
    return [
        row_weight_case(name, weighted, data) if "chanbin" in parameters else vis_case(name, weighted),
        value_case(f"{name}-summary", weighted["summary"]),
    ]


def own_weights_case(name: str, vis: Step) -> Case:
    """`vis` is TINY's DATA, to which CASA gives the weights of CORRECTED_DATA. It must keep its own."""

    def judge(ours: dict[str, VisSet], casa: dict[str, VisSet]) -> Iterator[Difference]:
        rows = {}
        for kind, own in casa["before"].rows.items():
            weights = {"WEIGHT": own["WEIGHT"], "SIGMA": own["SIGMA"], "WEIGHT_SPECTRUM": spectral_weights(own)}
            rows[kind] = casa["vis"].rows[kind] | weights
        yield from set_differences(ours["vis"], VisSet(rows, casa["vis"].subtables))
        yield from weights_from_noise(ours["vis"], casa["vis"])

    return Case(name, {"vis": exportms(vis), "before": exportms(split(TINY, datacolumn="data"))}, judge)


def then_split(measure: str, column: str, binned: bool) -> Case:
    """CASA cannot select in the call that makes a spectrum."""
    weighted = statwt(TINY, datacolumn=measure, **({"chanbin": 12} if binned else {"field": "Disk"}))
    name = f"statwt-{measure}-{'chanbin' if binned else 'spw'}-split-{column}"
    vis = split(weighted, datacolumn=column)
    if not binned or measure == "data":
        return vis_case(name, vis)
    return own_weights_case(name, vis) if column == "data" else row_weight_case(name, vis)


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
    own_weights_case("initweights-dowtsp-split", split(SPREAD, datacolumn="data")),
    vis_case("initweights-sigma-after-chanbin", initweights(statwt(TINY, chanbin=12), wtmode="sigma")),
    vis_case("initweights-real", initweights(REAL, dowtsp=True)),
]
