"""concat: the order of the sets, and how their subtables are renumbered."""

from harness.steps import concat, read_vis, split
from harness.visibilities import vis_case

TINY = read_vis("tiny")
FIRST, SECOND = (split(TINY, observation=str(index), spw=str(index), datacolumn="data") for index in (0, 1))

CASES = [
    vis_case("concat-executions", concat(SECOND, FIRST)),
    vis_case("concat-freqtol", concat(SECOND, FIRST, freqtol="100MHz", visweightscale=[4.0, 0.5], timesort=True)),
    vis_case("concat-one-observation", concat(*(split(TINY, spw=spw, datacolumn="data") for spw in "01"))),
    vis_case("concat-other-sets", concat(read_vis("pipeline"), TINY, read_vis("fields"))),
    vis_case("concat-real-halves", concat(read_vis("ms/vla_multi_1.ms", "ms/vla_multi_2.ms"))),
    vis_case("concat-real-arrays", concat(read_vis("ms/alma_X5707.ms", "ms/mssel_test_small.ms"), copypointing=False)),
]
