"""Selection and continuum subtraction, as they show in a dirty cube."""

from harness.case import Case, dirty_case
from harness.common import BRIGGS, CUBE, DISK, DISK_LINE, GRID, LINE, LINE_FREE
from harness.scattered_flags import scattered_flags_case
from harness.steps import Step, read_vis, split, tclean, uvcontsub

PIPELINE = read_vis("pipeline")
CALIBRATED = split(PIPELINE, field="Disk", spw="0,2")
SUBTRACTED = uvcontsub(CALIBRATED, fitspw=LINE_FREE, fitorder=1)
TWO_FILES = read_vis("small", "pipeline")
RANGES = split(read_vis("windows"), field="1", spw="1:5~20,4:20~45", datacolumn="data")
SPECTRUM = split(read_vis("spectrum"), field="Disk", datacolumn="data")


def cube(name: str, vis: Step, **parameters: object) -> Case:
    return dirty_case(name, tclean(vis, **CUBE | parameters))


CASES = [
    cube("pipeline-split-corrected", CALIBRATED, field="0", spw="1"),
    cube("pipeline-split-data", split(PIPELINE, field="Disk", spw="0,2", datacolumn="data")),
    cube("pipeline-tclean-data", PIPELINE, field="Disk", datacolumn="data"),
    scattered_flags_case("pipeline-contsub", tclean(SUBTRACTED, **CUBE | BRIGGS), [SUBTRACTED]),
    cube("pipeline-contsub-spw", uvcontsub(CALIBRATED, spw="1", fitspw="1:0~17;46~63", fitorder=1), spw="0"),
    cube("split-intent-scan", split(PIPELINE, intent="OBSERVE_TARGET*", scan="1~4,10")),
    cube("split-frequencies", split(PIPELINE, field="Disk", spw="0:230.512~230.521GHz")),
    cube("split-weight-spectrum", SPECTRUM),
    dirty_case("split-renumbered", tclean(RANGES, **GRID | LINE, field="0", spw="1", start=9, nchan=6)),
    scattered_flags_case(
        "files-one-selection",
        tclean(TWO_FILES, **CUBE | BRIGGS, field="Disk", spw="0"),
        [split(DISK, spw="0", datacolumn="data"), split(PIPELINE, field="Disk", spw="0")],
    ),
    scattered_flags_case(
        "files-own-selections",
        tclean(TWO_FILES, **CUBE | BRIGGS, field=["Disk", "1"], spw=["1", "0,2"]),
        [split(DISK, spw="1", datacolumn="data"), CALIBRATED],
    ),
    cube("files-shared-density", TWO_FILES, **BRIGGS, field="Disk", spw="0", perchanweightdensity=False),
    *(cube(f"contsub-order-{order}", uvcontsub(DISK, fitspw=LINE_FREE, fitorder=order)) for order in range(3)),
    cube("contsub-excludechans", uvcontsub(DISK, fitspw="0:18~45,1:20~50", excludechans=True, fitorder=1)),
    cube("contsub-continuum", DISK_LINE["continuum"]),
    cube("contsub-weight-spectrum", uvcontsub(read_vis("spectrum"), field="Disk", fitspw=LINE_FREE, fitorder=1)),
]
