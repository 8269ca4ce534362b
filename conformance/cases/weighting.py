"""Imaging weights, from row weights and from spectral weights."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harness.case import Case, Images, dirty_case
from harness.common import BRIGGS, CUBE, DISK, GRID, LINE
from harness.compare import Difference
from harness.direct import direct_products
from harness.steps import exportfits, read_vis, tclean

PIPELINE = read_vis("pipeline")
SPECTRUM = read_vis("spectrum")
TARGET = CUBE | {"field": "Disk"}
SCHEMES = {
    "natural": {"weighting": "natural"},
    "uniform": {"weighting": "uniform"},
    "uniform-shared": {"weighting": "uniform", "perchanweightdensity": False},
    "briggs": BRIGGS,
    "briggs-shared": BRIGGS | {"perchanweightdensity": False},
}
OWN_DENSITY = ("uniform", "briggs")
FEW = CUBE | {"nchan": 3}
MFS = GRID | {"spw": "*:0~7"}
ELLIPSE = ["1.2arcsec", "0.6arcsec", "30deg"]
SHAPED = {
    "taper-natural": FEW | {"uvtaper": ["0.8arcsec"]},
    "taper-briggs": FEW | BRIGGS | {"uvtaper": ELLIPSE},
    "taper-wavelengths": MFS | BRIGGS | {"uvtaper": ["150klambda", "80klambda", "30deg"]},
    "taper-two-values": MFS | {"uvtaper": ELLIPSE[:2]},
    "superuniform": FEW | {"weighting": "superuniform"},
    "superuniform-mfs": MFS | {"weighting": "superuniform"},
    "npixels-briggs": FEW | BRIGGS | {"npixels": 4},
    "npixels-uniform": FEW | {"weighting": "uniform", "npixels": 1},
    "npixels-briggsabs": FEW | {"weighting": "briggsabs", "robust": -0.5, "noise": "30Jy", "npixels": 2},
    "npixels-superuniform": MFS | {"weighting": "superuniform", "npixels": 5},
    "briggsabs": FEW | {"weighting": "briggsabs", "robust": -0.5, "noise": "30Jy"},
    "briggsabs-mfs": MFS | {"weighting": "briggsabs", "robust": -0.5, "noise": "30Jy"},
    "radial": FEW | {"weighting": "radial"},
    "radial-mfs": MFS | {"weighting": "radial"},
    "bwtaper": FEW | {"weighting": "briggsbwtaper", "robust": 0},
}
# Only a wide cube tells 'briggsbwtaper' from 'briggs'.
WIDE = LINE | {"spw": "0,2", "start": "224.505GHz", "width": "12GHz", "nchan": 2, "interpolation": "nearest"}
DILUTED = GRID | WIDE | {"field": "Disk", "imsize": 160, "weighting": "briggsbwtaper", "robust": 0}


def scattered_flags_case(name: str, **parameters: object) -> Case:
    """Where only a sample's farther channel is flagged, CASA keeps its weight but drops its value.

    Its images are then too faint, as the same call on the 1 Jy calibrator shows. A direct sum stands in for them.
    """
    target = dirty_case(name, tclean(PIPELINE, **TARGET | parameters))
    point = tclean(PIPELINE, **TARGET | parameters | {"field": "J0730-1141"})

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        summed = direct_products("pipeline", casa["dirty"], parameters["weighting"], parameters.get("robust", 0))
        summed["pbcor"] = replace(casa["pbcor"], planes=summed["dirty"].planes / casa["pb"].planes)
        yield from target.judge(ours, casa | summed)
        mine, theirs = (np.nanmax(side["point"].planes, axis=(1, 2)).mean() for side in (ours, casa))
        yield Difference("a 1 Jy point, error in Jy", abs(mine - 1), 2e-3, f"{mine:.4f}, CASA {theirs:.4f}")
        yield Difference("a 1 Jy point, error of CASA's", abs(mine - 1) / abs(theirs - 1), 1)

    return Case(name, target.exports | {"point": exportfits(point["dirty"])}, judge)


CASES = [
    dirty_case("shaped-bwtaper-wide", tclean(read_vis("windows"), **DILUTED)),
    *(dirty_case(f"shaped-{name}", tclean(DISK, **options)) for name, options in SHAPED.items()),
    *(dirty_case(f"weight-{name}", tclean(DISK, **CUBE | scheme)) for name, scheme in SCHEMES.items()),
    *(
        dirty_case(f"pipeline-{name}", tclean(PIPELINE, **TARGET | scheme, spw="0,2"))
        for name, scheme in SCHEMES.items()
        if name not in OWN_DENSITY
    ),
    *(scattered_flags_case(f"pipeline-{name}", **SCHEMES[name], spw="0,2") for name in OWN_DENSITY),
    *(
        dirty_case(f"spectrum-{name}", tclean(SPECTRUM, **TARGET | SCHEMES[name]))
        for name in ("natural", "briggs", "briggs-shared")
    ),
    dirty_case("spectrum-nearest", tclean(SPECTRUM, **TARGET | BRIGGS, interpolation="nearest")),
    dirty_case("spectrum-wide", tclean(SPECTRUM, **TARGET | BRIGGS | {"width": "1.6km/s"})),
    dirty_case("spectrum-mfs", tclean(SPECTRUM, **GRID | BRIGGS, field="Disk")),
    dirty_case("pipeline-nearest", tclean(PIPELINE, **TARGET | BRIGGS, interpolation="nearest")),
    scattered_flags_case("pipeline-wide", **BRIGGS, width="1.6km/s"),
    dirty_case("weight-robust-minus-1", tclean(DISK, **CUBE, weighting="briggs", robust=-1)),
    dirty_case("weight-robust-2", tclean(DISK, **CUBE, weighting="briggs", robust=2)),
    dirty_case("weight-mfs-uniform", tclean(DISK, **GRID, weighting="uniform")),
]
