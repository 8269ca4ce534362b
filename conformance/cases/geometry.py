"""The image's centre, size and primary beam."""

from harness.case import Case, dirty_case
from harness.common import BRIGGS, CUBE, DISK
from harness.steps import Step, read_vis, tclean

FIELDS = read_vis("fields")
WIDE = {"imsize": 160, "cell": "0.3arcsec"}
COARSE = {"width": "1.4km/s"}


def cube(name: str, vis: Step = DISK, **parameters: object) -> Case:
    return dirty_case(name, tclean(vis, **CUBE | BRIGGS | {"nchan": 3} | parameters))


CASES = [
    cube("centre-icrs", phasecenter="ICRS 07:03:43.35 -11.33.05.5"),
    cube("centre-j2000", phasecenter="J2000 07h03m43.1 -11d33m08.9"),
    cube("centre-field-id", FIELDS, **WIDE | COARSE, field="1", phasecenter=2),
    cube("fields-all", FIELDS, **WIDE | COARSE, field="Disk"),
    cube("fields-two-centred", FIELDS, **WIDE | COARSE, field="2,3", phasecenter=1),
    cube("size-rectangular", imsize=[120, 72]),
    cube("size-odd", imsize=[75, 81]),
    cube("size-odd-shared", imsize=[75, 81], perchanweightdensity=False),
    cube("size-unequal-cells", imsize=[80, 100], cell=["0.18arcsec", "0.12arcsec"]),
    cube("size-coarse-cells", imsize=64, cell="0.4arcsec"),
    cube("pb-default", **WIDE),
    cube("pb-limit", **WIDE, pblimit=0.5),
    cube("pb-negative-limit", **WIDE, pblimit=-0.3),
    cube("pb-7m", read_vis("compact"), **COARSE, field="Disk", imsize=96, cell="0.9arcsec"),
]
