"""Imaging weights, from row weights and from spectral weights."""

from harness.case import dirty_case
from harness.common import BRIGGS, CUBE, DISK, GRID
from harness.steps import read_vis, tclean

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

CASES = [
    *(dirty_case(f"weight-{name}", tclean(DISK, **CUBE | scheme)) for name, scheme in SCHEMES.items()),
    *(
        dirty_case(f"pipeline-{name}", tclean(PIPELINE, **TARGET | scheme, spw="0,2"))
        for name, scheme in SCHEMES.items()
    ),
    *(
        dirty_case(f"spectrum-{name}", tclean(SPECTRUM, **TARGET | SCHEMES[name]))
        for name in ("natural", "briggs", "briggs-shared")
    ),
    dirty_case("spectrum-nearest", tclean(SPECTRUM, **TARGET | BRIGGS, interpolation="nearest")),
    dirty_case("spectrum-wide", tclean(SPECTRUM, **TARGET | BRIGGS | {"width": "1.6km/s"})),
    dirty_case("spectrum-mfs", tclean(SPECTRUM, **GRID | BRIGGS, field="Disk")),
    dirty_case("pipeline-nearest", tclean(PIPELINE, **TARGET | BRIGGS, interpolation="nearest")),
    dirty_case("pipeline-wide", tclean(PIPELINE, **TARGET | BRIGGS | {"width": "1.6km/s"})),
    dirty_case("weight-robust-minus-1", tclean(DISK, **CUBE, weighting="briggs", robust=-1)),
    dirty_case("weight-robust-2", tclean(DISK, **CUBE, weighting="briggs", robust=2)),
    dirty_case("weight-mfs-uniform", tclean(DISK, **GRID, weighting="uniform")),
]
