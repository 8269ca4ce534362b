"""The image's centre, size and primary beam."""

from collections.abc import Iterator

import numpy as np

from harness.case import Case, Images, description, dirty_case
from harness.common import BRIGGS, CUBE, DISK
from harness.compare import PRIMARY_BEAM_TOLERANCE, Difference, inner, of_peak
from harness.steps import Step, exportfits, read_vis, tclean

FIELDS = read_vis("fields")
WIDE = {"imsize": 160, "cell": "0.3arcsec"}
COARSE = {"width": "1.4km/s"}


def cube(name: str, vis: Step = DISK, **parameters: object) -> Case:
    return dirty_case(name, tclean(vis, **CUBE | BRIGGS | {"nchan": 3} | parameters))


def added_fields(name: str, fields: tuple[int, ...], phasecenter: int) -> Case:
    """Several pointings under the standard gridder. Their dirty image holds the sky times the mean of their beams, by
    weight, which is worked out from CASA's images of each field. CASA's own .pb is the beams' sum, scaled to 1.
    """
    grid = CUBE | WIDE | COARSE | {"nchan": 3, "gridder": "standard", "phasecenter": phasecenter, "pblimit": -1e-4}
    together = grid | {"field": ",".join(map(str, fields))}
    exports = {product: exportfits(tclean(FIELDS, **together | BRIGGS)[product]) for product in ("dirty", "psf")}
    exports["pb"] = exportfits(tclean(FIELDS, **together)["pb"])
    for field in fields:
        alone = tclean(FIELDS, **grid, field=str(field))
        exports |= {f"{product}{field}": exportfits(alone[product]) for product in ("pb", "sumwt")}

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from description(ours["dirty"], casa["dirty"])
        for product in ("dirty", "psf"):
            yield of_peak(product, inner(ours[product].planes), inner(casa[product].planes), 2e-3)
        weights = np.array([casa[f"sumwt{field}"].planes for field in fields])
        beams = np.nan_to_num([casa[f"pb{field}"].planes for field in fields])
        mean = (weights * beams).sum(axis=0) / weights.sum(axis=0)
        # Where a beam ends, rounding decides whether a pixel has its last level.
        same_reach = np.all([np.isnan(ours[f"pb{field}"].planes) for field in fields] == (beams == 0), axis=0)
        mine = np.where(same_reach, np.nan_to_num(ours["pb"].planes), np.nan)
        yield of_peak("primary beam, against the mean", mine, mean, PRIMARY_BEAM_TOLERANCE)

    return Case(name, exports, judge)


CASES = [
    cube("centre-icrs", phasecenter="ICRS 07:03:43.35 -11.33.05.5"),
    cube("centre-j2000", phasecenter="J2000 07h03m43.1 -11d33m08.9"),
    cube("centre-field-id", FIELDS, **WIDE | COARSE, field="1", phasecenter=2),
    added_fields("fields-all", (1, 2, 3), phasecenter=1),
    added_fields("fields-two-centred", (2, 3), phasecenter=1),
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
