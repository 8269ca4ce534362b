"""Selection by baseline, time, uv distance, observation and correlation."""

from harness.case import dirty_case
from harness.common import CUBE
from harness.steps import flagdata, read_vis, split, tclean
from harness.visibilities import value_case, vis_case

TINY = read_vis("tiny")
ALMA = read_vis("ms/mssel_test_small.ms")
VLA = read_vis("ms/vla_day2_TDEM0003_1src_1spw.ms")
CUT = dict(field="Disk", antenna="!DA43", uvrange="25~150klambda", observation="1")

CASES = [
    vis_case("select-antenna", split(TINY, antenna="DA43,DA5*;!DA41")),
    vis_case("select-baselines", split(TINY, antenna="2&5;14,17,20&")),
    vis_case("select-observation", split(TINY, observation="1", array="0")),
    vis_case("select-times", split(TINY, timerange="03:10:00~04:00:00,2022/03/22/23:40:00+00:50:00")),
    vis_case("select-uvrange", split(TINY, uvrange="<30m,60~90klambda")),
    vis_case("select-correlation", split(TINY, correlation="YY", spw="1:3~9", datacolumn="data")),
    vis_case("select-vla", split(VLA, correlation="RR,LL", uvrange=">20klambda", datacolumn="data")),
    value_case("select-pads", flagdata(ALMA, mode="summary", antenna="@P40*&DV*;!>5km", timerange=">10:37:40")),
    value_case("select-numbered-antennas", flagdata(VLA, mode="summary", antenna="1~4&7,8", basecnt=True)),
    dirty_case("select-tclean", tclean(read_vis("small"), **CUBE | CUT)),
]
