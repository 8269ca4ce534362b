"""A reduction as a tree of steps, with recube's task names and CASA's parameters."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

READERS = ("readVis", "readImage", "readCal")


@dataclass(frozen=True)
class Step:
    """One call of a task, or the one of its outputs that `output` names: `cube["psf"]`, `maps[1]`."""

    task: str
    inputs: tuple["Step", ...] = ()
    parameters: dict[str, object] = field(default_factory=dict)
    output: str | int | None = None

    def __getitem__(self, output: str | int) -> "Step":
        return replace(self, output=output)

    @property
    def call(self) -> "Step":
        return replace(self, output=None)


def read_vis(*names: str) -> Step:
    """A name is a preset of simulate.py, or a path with a slash, inside the public data."""
    return Step("readVis", parameters={"names": list(names)})


def read_image(name: str) -> Step:
    """A name is a path inside the public data."""
    return Step("readImage", parameters={"names": [name]})


IN_CASA: dict[str, Callable[..., None]] = {}


def task(name: str, in_casa: Callable[..., None] | None = None) -> Callable[..., Step]:
    """`in_casa` does the step in CASA, as the functions of casa_tasks.py do, for a task that is not there."""
    if in_casa:
        IN_CASA[name] = in_casa

    def declare(*inputs: Step, **parameters: object) -> Step:
        return Step(name, inputs, parameters)

    return declare


split = task("split")
uvcontsub = task("uvcontsub")
mstransform = task("mstransform")
cvel = task("cvel")
hanningsmooth = task("hanningsmooth")
concat = task("concat")
statwt = task("statwt")
initweights = task("initweights")
phaseshift = task("phaseshift")
flagdata = task("flagdata")
immoments = task("immoments")


def tclean(*inputs: Step, **parameters: object) -> Step:
    """A cube names CASA's interpolation, which is not recube's default."""
    is_cube = parameters.get("specmode", "mfs") != "mfs"
    return Step("tclean", inputs, ({"interpolation": "linear"} if is_cube else {}) | parameters)


def predict(vis: Step, model: object) -> Step:
    """CASA has no such task, so it goes in an `either`."""
    return Step("predict", (vis,), {"model": model})


def either(ours: Step, casa: Step) -> Step:
    """One product, which each side makes by steps of its own."""
    return Step("either", (ours, casa))


def exportfits(image: Step, **parameters: object) -> Step:
    """The file's name is left to whichever side writes it."""
    return Step("exportfits", (image,), parameters)


def exportms(vis: Step) -> Step:
    return Step("exportms", (vis,))


def exportjson(value: Step) -> Step:
    return Step("exportjson", (value,))
