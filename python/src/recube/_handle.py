"""A value that has not been computed. It only records how it was declared: the engine gives that its meaning."""

from __future__ import annotations

import inspect
import keyword
import operator
import reprlib
import sys
from typing import TYPE_CHECKING, Any, Generic, NoReturn, TypeVar, cast

from ._errors import GraphError

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._job import Options

Value = TypeVar("Value", covariant=True)


class _NoValue(GraphError, TypeError):
    """It is a TypeError too, which is how libraries learn that an object is no number or sequence."""


def unescaped(name: str) -> str:
    """A name that is a keyword of Python's is written with an underscore after it."""
    return name[:-1] if name.endswith("_") and keyword.iskeyword(name[:-1]) else name


def hinted_class(module: str, hint: str | None) -> type[Handle[Any]]:
    """The class that a generated hint names. It differs from Handle only in listing its parts."""
    return cast("type[Handle[Any]]", vars(sys.modules[module]).get(hint or "", Handle))


class Handle(Generic[Value]):
    """A value that has not been computed. Making one does no work, and each of its fields is a handle too."""

    __array_ufunc__ = None

    def __init__(self, step: dict[str, Any]) -> None:
        self._step = step

    def compute(self, **options: Unpack[Options]) -> Value:
        """Gives the value, computing whatever the cache lacks. The options are those of `run`."""
        from ._run import run

        return cast(Value, run(self, **options).values)

    def __getattr__(self, name: str) -> Handle[Any]:
        if name.startswith("_"):
            raise AttributeError(name)
        return self._field(unescaped(name), inspect.get_annotations(type(self)).get(name))

    def __getitem__(self, key: Any) -> Handle[Any]:
        if isinstance(key, str):
            return self._field(key)
        try:
            return self._field(str(operator.index(key)))
        except TypeError:
            raise _NoValue(
                f"A handle takes a name or a whole number in brackets, not {key!r}. "
                "To slice an image, compute it first, or use imsubimage."
            ) from None

    def _field(self, name: str, hint: str | None = None) -> Handle[Any]:
        return hinted_class(type(self).__module__, hint)({"kind": "field", "of": self, "name": name})

    def __call__(self, *inputs: Any, **parameters: Any) -> Handle[Any]:
        """For a function, such as `stats.rms.times` or a node that a graph file exports."""
        from ._plain import plain, plain_parameters

        name = _text(self, 0)
        given = [plain(one, name) for one in inputs]
        if parameters:
            given.append(plain_parameters(parameters, name))
        return Handle({"kind": "call", "of": self, "inputs": given})

    def __dir__(self) -> list[str]:
        return ["compute", *inspect.get_annotations(type(self))]

    def __repr__(self) -> str:
        return f"<recube handle, not computed: {_text(self, 1)}>"

    def _refuse(self, *_: object) -> NoReturn:
        raise _NoValue(
            f"{_text(self, 0)} is a handle, and has no value yet, so it cannot be used in text, arithmetic, a test "
            "or a loop. Pass it as a parameter, or call .compute() for its value."
        )

    __bool__ = __float__ = __int__ = __iter__ = __array__ = __format__ = __round__ = __neg__ = __abs__ = _refuse
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = __pow__ = _refuse
    __lt__ = __le__ = __gt__ = __ge__ = _refuse


_short = reprlib.Repr()
_short.maxstring = 80


def _text(value: Any, depth: int) -> str:
    """As it was written. Calls that lie deeper than `depth` have their arguments left out."""
    if isinstance(value, list) and any(isinstance(item, Handle) for item in value):
        return f"[{', '.join(_text(item, depth) for item in value[:6])}{', ...' if len(value) > 6 else ''}]"
    if not isinstance(value, Handle):
        return _short.repr(value)
    step = value._step
    match step["kind"]:
        case "field":
            name = step["name"]
            suffix = f".{name}" if name.isidentifier() else f"[{name if name.lstrip('-').isdigit() else repr(name)}]"
            return _text(step["of"], depth) + suffix
        case "param":
            return f"param({step['name']!r}, {_short.repr(step['default'])})"
        case "load":
            return f"load({step['graph']['path']!r})"
        case "array":
            return f"fromArray(<{' x '.join(map(str, step['shape']))} pixels>)"
        case "value":
            return "<a computed value>"
    callee = step["name"] if step["kind"] == "task" else _text(step["of"], depth)
    words = [_text(one, depth - 1) for one in step["inputs"]] if depth > 0 else ["..."]
    if depth > 0:
        words += [f"{name}={_text(one, depth - 1)}" for name, one in step.get("parameters", {}).items()]
    return f"{callee}({', '.join(words)})"
