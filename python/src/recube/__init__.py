"""Drives recube from Python: ALMA visibilities to cubes, moment maps and FITS files, as a cached graph.

Calling a task gives a handle, and does no work. `handle.compute()` and `run(targets)` compute what the cache lacks.

    import recube as rc

    cube = rc.tclean(rc.readVis("Z_CMa.ms"), specmode="cube", imsize=320, cell="0.15arcsec")
    image = cube.image.compute()
"""

from ._declare import fromArray as fromArray
from ._declare import param as param
from ._errors import GraphError as GraphError
from ._errors import RecubeWarning as RecubeWarning
from ._errors import RunError as RunError
from ._handle import Handle as Handle
from ._image import Image as Image
from ._load import Graph as Graph
from ._load import load as load
from ._run import Result as Result
from ._run import run as run
from ._stored import Plot as Plot
from ._stored import Stored as Stored
from ._version import __version__ as __version__
from ._view import View as View
from ._view import view as view
from .tasks import *  # noqa: F403
