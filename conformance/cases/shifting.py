"""phaseshift: data, baselines and the fields' directions."""

from cases.reweighting import REAL, SPECTRUM, TINY
from harness.steps import phaseshift, read_vis, split
from harness.visibilities import vis_case

NEAR = "J2000 07h03m43.5s -11d33m03s"
FAR = "J2000 07h20m00s -09d10m00s"

CASES = [
    vis_case("phaseshift-all", phaseshift(TINY, phasecenter=NEAR)),
    vis_case("phaseshift-far", phaseshift(TINY, field="Disk", datacolumn="corrected", phasecenter=FAR)),
    vis_case("phaseshift-data", phaseshift(TINY, field="1", spw="1", datacolumn="data", phasecenter=NEAR)),
    vis_case("phaseshift-then-split", split(phaseshift(TINY, phasecenter=NEAR), datacolumn="data")),
    vis_case("phaseshift-icrs", phaseshift(SPECTRUM, phasecenter=NEAR.replace("J2000", "ICRS"))),
    vis_case("phaseshift-by-field", phaseshift(read_vis("fields"), phasecenter={"1": NEAR, "3": FAR})),
    vis_case("phaseshift-real", phaseshift(REAL, phasecenter="J2000 10h08m03s +07d31m00s")),
]
