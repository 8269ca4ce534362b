"""Progress bars."""

import warnings
from typing import Any

DELAY_SECONDS = 0.3
"""Work that ends sooner than this is not worth a bar."""


class Bars:
    """A bar for each piece of work that is under way."""

    def __init__(self) -> None:
        self._bars: dict[int, Any] = {}

    def __enter__(self) -> "Bars":
        return self

    def __exit__(self, *_: object) -> None:
        for bar in self._bars.values():
            bar.close()

    def show(self, event: dict[str, Any]) -> None:
        key, done, total = event["id"], event["done"], event["total"]
        if key not in self._bars:
            with warnings.catch_warnings():
                # In a notebook without widgets, tqdm warns and then draws its bars as text.
                warnings.simplefilter("ignore")
                from tqdm.auto import tqdm

            self._bars[key] = tqdm(desc=event["label"], total=total, leave=False, delay=DELAY_SECONDS, unit="")
        bar = self._bars[key]
        bar.update(done - bar.n)
        if done == total:
            self._bars.pop(key).close()
