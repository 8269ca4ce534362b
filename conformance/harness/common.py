"""The visibilities and parameters that many cases start from."""

from harness.steps import read_vis, split, uvcontsub

LINE_FREE = "0:2~17;46~61,1:2~17;46~61"
DISK = split(read_vis("small"), field="Disk", datacolumn="data")
DISK_LINE = uvcontsub(DISK, fitspw=LINE_FREE, fitorder=1)

GRID = {"imsize": 96, "cell": "0.15arcsec"}
LINE = {"specmode": "cube", "restfreq": "230.538GHz"}
CUBE = GRID | LINE | {"start": "2km/s", "width": "0.7km/s", "nchan": 6}
BRIGGS = {"weighting": "briggs", "robust": 0.5}
DEEP = {"niter": 1_000_000, "interpolation": "nearest"}
# Between major cycles CASA subtracts a PSF cut to the image. Where sidelobes are high, that moves its own model's flux
# by a few per cent unless major cycles are frequent.
CAREFUL = DEEP | {"cyclefactor": 3}
