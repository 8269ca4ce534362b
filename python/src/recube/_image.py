"""A computed image, as NumPy and astropy know one."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._errors import GraphError
from ._handle import Handle
from ._process import Frame
from ._stored import Drawn

if TYPE_CHECKING:
    from astropy.io import fits
    from astropy.units import UnitBase
    from astropy.wcs import WCS


class Image(Drawn):
    """
    A computed image, or a diagram from `impv`. Its pixels are fetched when they are asked for.

    `image.data` is all of them. `image[10]` or `image[10:20, 100:200, 100:200]` reads only those planes.
    """

    @property
    def shape(self) -> tuple[int, ...]:
        """(channels, ny, nx), or (ny, nx) for one plane. A diagram's is (channels, offsets)."""
        return tuple(self._description["shape"])

    @cached_property
    def data(self) -> NDArray[np.float32]:
        """Every pixel. A blank one is NaN."""
        return self._read(...)

    @property
    def unit(self) -> UnitBase:
        """The unit of the pixels."""
        from astropy.units import Unit

        return Unit(self._description["unit"], parse_strict="silent")

    @cached_property
    def _layout(self) -> dict[str, Any]:
        return dict(self._ask({"type": "header"}))

    @cached_property
    def header(self) -> fits.Header:
        """The cards that `exportfits` would write for these axes."""
        from astropy.io import fits

        return fits.Header.fromstring(self._layout["cards"])

    @cached_property
    def wcs(self) -> WCS:
        """The coordinates of `data`."""
        from astropy.wcs import WCS, FITSFixedWarning

        with warnings.catch_warnings():
            # astropy tells of each keyword that it works out from others, such as MJD-OBS.
            warnings.simplefilter("ignore", FITSFixedWarning)
            return WCS(self.header)

    @property
    def hdulist(self) -> fits.HDUList:
        """`data` and `header`, and a table of beams if the planes have different ones."""
        from astropy.io import fits

        tables = [fits.BinTableHDU.fromstring(self._layout["beams"])] if self._layout["beams"] else []
        return fits.HDUList([fits.PrimaryHDU(self.data, self.header), *tables])

    def __getitem__(self, key: Any) -> Any:
        """As `data[key]`, for whole numbers and slices, and for a list of channels."""
        return self.data[key] if "data" in vars(self) else self._read(key)[()]

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        return (self[index] for index in range(len(self))) if len(self.shape) > 2 else iter(self.data)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.data, dtype) if copy else np.asarray(self.data, dtype)

    def _read(self, key: Any) -> NDArray[np.float32]:
        *spectral, y, x = _by_axis(key, len(self.shape))
        ny, nx = self.shape[-2:]
        channels = np.arange(self.shape[0])[spectral[0]] if spectral else np.array(0)
        rows = np.arange(ny)[y]
        plane_shape = (*rows.shape, *np.arange(nx)[x].shape)
        shape = (*channels.shape, *plane_shape)
        if 0 in shape:
            return np.empty(shape, np.float32)
        first, end = int(rows.min()), int(rows.max()) + 1
        within_rows = slice(None, None, y.step) if isinstance(y, slice) else 0
        planes: NDArray[np.float32] | None = None
        count = 0

        def take(frame: Frame) -> None:
            nonlocal planes, count
            # The engine refuses first what memory cannot hold.
            if planes is None:
                planes = np.empty((channels.size, *plane_shape), np.float32)
            arrived = np.frombuffer(frame.payload, "<f4").reshape(-1, end - first, nx)
            planes[count : count + len(arrived)] = arrived[:, within_rows, x]
            count += len(arrived)

        wanted = {"channels": channels.ravel().tolist(), "rows": {"first": first, "end": end}}
        self._ask({"type": "pixels", **wanted, "heldBytes": 4 * math.prod(shape)}, take)
        assert planes is not None and count == channels.size
        return planes.reshape(shape)

    def _as_input(self) -> Handle[Any]:
        if "data" in vars(self) and not np.array_equal(self.data, self._read(...), equal_nan=True):
            raise GraphError(
                "This image's data have been changed in Python, and a task would see the old pixels. "
                "Give it rc.fromArray(image.data, like=image)."
            )
        return super()._as_input()

    def __repr__(self) -> str:
        unit = self._description["unit"]
        return f"<recube image of {' x '.join(map(str, self.shape))} pixels{f', in {unit}' if unit else ''}>"


def _by_axis(key: Any, count: int) -> list[Any]:
    """An index for each axis."""
    indices = list(key) if isinstance(key, tuple) else [key]
    gap = next((at for at, index in enumerate(indices) if index is ...), len(indices))
    given = indices[:gap] + indices[gap + 1 :]
    if len(given) > count:
        raise IndexError(f"The image has {count} axes, and was given {len(given)} indices.")
    whole = indices[:gap] + [slice(None)] * (count - len(given)) + indices[gap + 1 :]
    for axis, index in enumerate(whole):
        is_number = not isinstance(index, bool) and isinstance(index, int | np.integer)
        is_channels = axis == count - 3 and isinstance(index, list | range | np.ndarray) and np.ndim(index) == 1
        if not (is_number or is_channels or isinstance(index, slice)):
            raise IndexError("An image takes whole numbers, slices and a list of channels. For more, index its .data.")
    return whole
