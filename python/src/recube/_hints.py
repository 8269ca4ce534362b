"""What a parameter may be given. A handle can stand for any value, and an astropy quantity is an array."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._handle import Handle
from ._stored import Stored

if TYPE_CHECKING:
    from astropy.coordinates import SkyCoord

Item = TypeVar("Item")

Number: TypeAlias = float | np.number[Any] | Handle[Any]
Flag: TypeAlias = bool | np.bool_ | Handle[Any]
Text: TypeAlias = "str | PathLike[str] | NDArray[Any] | SkyCoord | Handle[Any]"
Record: TypeAlias = Mapping[Any, Any] | Stored | Handle[Any]
List: TypeAlias = Sequence[Item] | NDArray[Any] | Handle[Any]
Input: TypeAlias = "Text | Number | Record | Sequence[Any]"
