"""Imaging weights, from row weights and from spectral weights."""

from harness.case import dirty_case
from harness.common import BRIGGS, CUBE, DISK, GRID, LINE
from harness.scattered_flags import scattered_flags_case
from harness.steps import read_vis, split, tclean

PIPELINE = read_vis("pipeline")
CALIBRATED = split(PIPELINE, field="Disk", spw="0,2")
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

CASES = [
    dirty_case("shaped-bwtaper-wide", tclean(read_vis("windows"), **DILUTED)),
    *(dirty_case(f"shaped-{name}", tclean(DISK, **options)) for name, options in SHAPED.items()),
    *(dirty_case(f"weight-{name}", tclean(DISK, **CUBE | scheme)) for name, scheme in SCHEMES.items()),
    *(
        dirty_case(f"pipeline-{name}", tclean(PIPELINE, **TARGET | scheme, spw="0,2"))
        for name, scheme in SCHEMES.items()
        if name not in OWN_DENSITY
    ),
    *(
        scattered_flags_case(f"pipeline-{name}", tclean(PIPELINE, **TARGET | SCHEMES[name], spw="0,2"), [CALIBRATED])
        for name in OWN_DENSITY
    ),
    *(
        dirty_case(f"spectrum-{name}", tclean(SPECTRUM, **TARGET | SCHEMES[name]))
        for name in ("natural", "briggs", "briggs-shared")
    ),
    dirty_case("spectrum-nearest", tclean(SPECTRUM, **TARGET | BRIGGS, interpolation="nearest")),
    dirty_case("spectrum-wide", tclean(SPECTRUM, **TARGET | BRIGGS | {"width": "1.6km/s"})),
    dirty_case("spectrum-mfs", tclean(SPECTRUM, **GRID | BRIGGS, field="Disk")),
    dirty_case("pipeline-nearest", tclean(PIPELINE, **TARGET | BRIGGS, interpolation="nearest")),
    scattered_flags_case("pipeline-wide", tclean(PIPELINE, **TARGET | BRIGGS | {"width": "1.6km/s"}), [CALIBRATED]),
    dirty_case("weight-robust-minus-1", tclean(DISK, **CUBE, weighting="briggs", robust=-1)),
    dirty_case("weight-robust-2", tclean(DISK, **CUBE, weighting="briggs", robust=2)),
    dirty_case("weight-mfs-uniform", tclean(DISK, **GRID, weighting="uniform")),
]
