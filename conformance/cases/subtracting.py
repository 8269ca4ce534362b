"""Continuum subtraction, row by row, against both of CASA's tasks."""

from harness.common import DISK, LINE_FREE
from harness.steps import read_vis, split, uvcontsub
from harness.visibilities import vis_case

TINY = read_vis("tiny")
TINY_FREE = "0:2~5;18~21,1:2~5;18~21"
ONE_SCAN = split(DISK, scan="2", spw="0", datacolumn="data")
WINDOWS = split(read_vis("windows"), field="Disk", scan="2", spw="0~2", datacolumn="data")
ACROSS = {"combine": "spw", "fitspw": "0:2~17;46~61,1:4~15,2:10~60"}
REAL = split(read_vis("ms/vla_day2_TDEM0003_1src_1spw.ms"), datacolumn="data")
BY_FIELD = {"0": "NONE", "1": {"0": {"chan": "2~17;46~61", "fitorder": 1}, "1": {"chan": "", "fitorder": 0}}}

FLAGS, DATA = "flags that differ", "unflagged data, relative"
SHARED_FLAGS = dict.fromkeys((FLAGS, DATA), "CASA's older task applies either correlation's flags to both fits")
ROUNDING = {DATA: "CASA's rounding, where only the twelve channels of one window are unflagged"}
NEIGHBOURS = {FLAGS: "CASA also flags the integration before one that has no fit"}
NO_STATES = {"ids that differ": "with an empty STATE table, CASA turns STATE_ID -1 into 0"}
EVEN_WEIGHTS = {DATA: "CASA fits DATA without WEIGHT_SPECTRUM"}

CASES = [
    vis_case("subtract-one-hand", uvcontsub(split(TINY, correlation="XX"), fitspw=TINY_FREE, fitorder=1)),
    vis_case("subtract-ragged", uvcontsub(TINY, field="Disk", fitspw=TINY_FREE, fitorder=1), SHARED_FLAGS),
    vis_case("subtract-continuum", uvcontsub(ONE_SCAN, fitspw="0:2~17;46~61", fitorder=2)["continuum"]),
    vis_case("subtract-frequencies", uvcontsub(ONE_SCAN, fitspw="0:230.512~230.521GHz", excludechans=True), NEIGHBOURS),
    vis_case("subtract-solint-scan", uvcontsub(ONE_SCAN, fitspw="0:2~17;46~61", solint="inf")),
    vis_case("subtract-combine-scan", uvcontsub(DISK, fitspw=LINE_FREE, solint="inf", combine="scan")),
    vis_case("subtract-combine-spw", uvcontsub(WINDOWS, **ACROSS)),
    vis_case("subtract-spw-slope", uvcontsub(WINDOWS, combine="spw", fitspw="0:2~61,1:0~63,2:5~50", fitorder=1)),
    vis_case("subtract-spw-narrow", uvcontsub(WINDOWS, **ACROSS, fitorder=1), ROUNDING),
    vis_case("subtract-other-window", uvcontsub(WINDOWS, fitspw="0:2~17;46~61", combine="spw"), NEIGHBOURS),
    vis_case("subtract-real", uvcontsub(REAL, fitspw="0:5~20;40~58", fitorder=1), NO_STATES),
    vis_case(
        "subtract-fitspec",
        uvcontsub(TINY, fitspec="1:2~5;18~21", field="Disk", spw="1", scan="8~10", datacolumn="data", writemodel=True),
    ),
    vis_case("subtract-fitspec-by-field", uvcontsub(read_vis("small"), fitspec=BY_FIELD)),
    vis_case("subtract-fitspec-spectrum", uvcontsub(read_vis("spectrum"), fitspec=LINE_FREE, fitorder=1), EVEN_WEIGHTS),
]
