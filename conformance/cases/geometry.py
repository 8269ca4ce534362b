"""The image's centre, size and primary beam."""

from collections.abc import Iterator

import numpy as np

from harness import compare
from harness.case import Case, Images, description, dirty_case
from harness.common import BRIGGS, CUBE, DISK
from harness.compare import PRIMARY_BEAM_TOLERANCE, Difference, inner, of_peak
from harness.direct import plane_samples
from harness.steps import Step, exportfits, exportms, read_vis, split, tclean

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


def coarse_cells(name: str, size: int, arcsec: float) -> Case:
    """Pixels too coarse for the longest baselines. CASA also drops those near the edge of its grid, so a direct sum of
    all the baselines that the pixels can hold stands in for its images and its beam.
    """
    coarse = tclean(
        read_vis("pipeline"), **CUBE | {"field": "Disk", "nchan": 3, "imsize": size, "cell": f"{arcsec}arcsec"}
    )

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        like, cell = casa["dirty"], np.radians(arcsec / 3600)
        yield compare.labels(ours["dirty"], like)
        yield compare.sky(ours["dirty"], like)
        yield from compare.spectral_axis(ours["dirty"], like)
        yield of_peak("primary beam", ours["pb"].planes, casa["pb"].planes, PRIMARY_BEAM_TOLERANCE)
        centres = like.wcs.spectral.wcs_pix2world(np.arange(len(like.planes)), 0)[0]
        offsets = (np.arange(size) - size // 2) * cell
        for plane, samples in enumerate(plane_samples([casa["vis"]], centres, abs(like.header["CDELT3"]))):
            weights = samples.weights * (np.abs(samples.uv) * cell < 0.5).all(axis=1)
            west = np.exp(2j * np.pi * np.outer(samples.uv[:, 0], offsets))
            north = np.exp(-2j * np.pi * np.outer(offsets, samples.uv[:, 1]))
            for product, values in (("dirty", samples.values), ("psf", 1)):
                true = ((north * weights * values) @ west).real / weights.sum()
                mine, theirs = (compare.worst(side[product].planes[plane] - true) / true.max() for side in (ours, casa))
                yield Difference(f"{product} against a direct sum", mine, 2e-3)
                yield Difference(f"{product}'s error, of CASA's", mine / theirs, 1)
            yield Difference(
                "sumwt against a direct sum", abs(ours["sumwt"].planes[plane, 0, 0] / (2 * weights.sum()) - 1), 2e-3
            )

    exports = {product: exportfits(coarse[product]) for product in ("dirty", "psf", "pb", "sumwt")}
    return Case(name, exports | {"vis": exportms(split(read_vis("pipeline"), field="Disk", spw="0,2"))}, judge)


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
    coarse_cells("size-coarse-cells", size=64, arcsec=0.4),
    cube("pb-default", **WIDE),
    cube("pb-limit", **WIDE, pblimit=0.5),
    cube("pb-negative-limit", **WIDE, pblimit=-0.3),
    cube("pb-7m", read_vis("compact"), **COARSE, field="Disk", imsize=96, cell="0.9arcsec"),
]
