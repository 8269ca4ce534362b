"""Each mode of flagdata."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from harness.case import Case
from harness.compare import Difference
from harness.inputs import locate
from harness.steps import flagdata, read_vis
from harness.visibilities import VisSet, read_set, value_case, vis_case

TINY = read_vis("tiny")
ALMA = read_vis("ms/mssel_test_small.ms")
AUTOCORRELATED = read_vis("ms/mwa_birli.ms")
FINE = dict(mode="summary", spwchan=True, spwcorr=True, basecnt=True)
CLIPS = {
    "amplitude": dict(clipminmax=[0, 1.5], datacolumn="corrected", field="Disk"),
    "inside": dict(clipminmax=[-0.1, 0.1], clipoutside=False, correlation="REAL_YY", spw="1:4~15"),
    "phase": dict(clipminmax=[-1.0, 1.5], correlation="ARG_ALL"),
    "zeros": dict(clipminmax=[0.0, 0.4], clipzeros=True),
    "power": dict(clipminmax=[0.01, 0.3], correlation="NORM_XX,YY"),
}


def clip_case(name: str, is_clipped: Callable[[np.ndarray], np.ndarray], **options: object) -> Case:
    """For clips that CASA gets wrong: the flags are held to `is_clipped` of DATA, and the rest to CASA."""
    case = vis_case(f"flag-clip-{name}", flagdata(TINY, mode="clip", **options))

    def judge(ours: dict[str, VisSet], casa: dict[str, VisSet]) -> Iterator[Difference]:
        yield from (difference for difference in case.judge(ours, casa) if difference.what != "flags that differ")
        for kind, rows in read_set(locate("tiny")).rows.items():
            truth = rows["FLAG"] | is_clipped(rows["DATA"])
            mine, theirs = (int((side["vis"].rows[kind]["FLAG"] != truth).sum()) for side in (ours, casa))
            yield Difference("flags that differ from arithmetic", mine, 0, f"CASA {theirs}")

    return replace(case, judge=judge)


CASES = [
    vis_case("flag-manual", flagdata(flagdata(TINY, antenna="DA44", scan="2~4"), spw="1:3~5;9", correlation="XX")),
    vis_case("flag-unflag", flagdata(flagdata(TINY, scan="2,8"), mode="unflag", uvrange="<60m")),
    vis_case("flag-unflag-channels", flagdata(flagdata(TINY, scan="2"), mode="unflag", spw="0:0~9")),
    *(vis_case(f"flag-clip-{name}", flagdata(TINY, mode="clip", **options)) for name, options in CLIPS.items()),
    # CASA's clipzeros takes every negative value for zero.
    clip_case(
        "signed-zeros",
        lambda data: ~(np.abs(data.real) > np.finfo(np.float32).eps),
        correlation="REAL_ALL",
        clipzeros=True,
    ),
    # CASA also clips Stokes I, because IMAG holds its letter.
    clip_case("imaginary", lambda data: ~(np.abs(data.imag) <= 0.1), clipminmax=[-0.1, 0.1], correlation="IMAG_ALL"),
    *(
        value_case(
            f"flag-quack-{mode}", flagdata(flagdata(ALMA, mode="quack", quackmode=mode, quackinterval=4.0), **FINE)
        )
        for mode in ("beg", "endb", "tail", "end")
    ),
    value_case("flag-autocorr", flagdata(flagdata(flagdata(AUTOCORRELATED, mode="unflag"), autocorr=True), **FINE)),
    value_case("flag-summary", flagdata(read_vis("pipeline"), **FINE)),
    value_case("flag-summary-by-field", flagdata(ALMA, fieldcnt=True, spw="1:0~9", correlation="XX,YY", **FINE)),
    # Without spwchan, whose channels CASA numbers by their place in the selection.
    value_case("flag-summary-channels", flagdata(ALMA, mode="summary", spw="1:3~9;30", spwcorr=True)),
]
