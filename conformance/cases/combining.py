"""concat: the order of the sets, and how their subtables are renumbered."""

from harness.case import Case
from harness.steps import concat, exportms, read_vis, split
from harness.visibilities import set_differences, vis_case

TINY = read_vis("tiny")
FIRST, SECOND = (split(TINY, observation=str(index), spw=str(index), datacolumn="data") for index in (0, 1))
SCALED = {"visweightscale": [4.0, 0.5], "timesort": True}

CASES = [
    vis_case("concat-executions", concat(SECOND, FIRST)),
    # CASA's freqtol gives the second execution the first one's frequencies, many channels off. Every row must keep its
    # own, as it does in CASA without freqtol.
    Case(
        "concat-freqtol",
        {
            "loose": exportms(concat(SECOND, FIRST, freqtol="100MHz", **SCALED)),
            "own": exportms(concat(SECOND, FIRST, **SCALED)),
        },
        lambda ours, casa: set_differences(ours["loose"], casa["own"]),
    ),
    vis_case("concat-one-observation", concat(*(split(TINY, spw=spw, datacolumn="data") for spw in "01"))),
    vis_case("concat-other-sets", concat(read_vis("pipeline"), TINY, read_vis("fields"))),
    vis_case("concat-real-halves", concat(read_vis("ms/vla_multi_1.ms", "ms/vla_multi_2.ms"))),
    vis_case("concat-real-arrays", concat(read_vis("ms/alma_X5707.ms", "ms/mssel_test_small.ms"), copypointing=False)),
]
