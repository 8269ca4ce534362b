"""CASA's interpolations as plain matrices, in ERFA's frames, with the weights that follow from their variances."""

from dataclasses import dataclass

import numpy as np

from harness.compare import LIGHT_SPEED, Difference
from harness.truth import FRAMES, frame_factor, nearer_than_casa, time_stamps
from harness.visibilities import DATA, Columns, VisSet, spectral_weights
from harness.weights import sigma_of

SPECTRAL_COLUMNS = ("CHAN_FREQ", "CHAN_WIDTH", "MEAS_FREQ_REF")
SAME_CENTRE = 1e-6
"""In channels."""


@dataclass(frozen=True)
class Regridding:
    old: np.ndarray
    """The frequencies of even channels."""
    centres: np.ndarray
    widths: np.ndarray
    interpolation: str

    def gains(self, factor: float) -> tuple[np.ndarray, np.ndarray]:
        """By new and old channel, and which new ones lie outside. Wide ones are means of points about their centres."""
        count, step = len(self.old), self.old[1] - self.old[0]
        widening = abs(self.widths[0] / factor / step)
        points = int(np.ceil(widening - 0.001)) if widening > 1.999 else 1
        offsets = np.outer(self.widths, (np.arange(points) + 0.5) / points - 0.5)
        places = ((self.centres[:, None] + offsets) / factor - self.old[0]) / step
        places = np.where(np.abs(places - places.round()) < SAME_CENTRE, places.round(), places)
        gains = np.array([[self.at(place) for place in own] for own in places.clip(0, count - 1)])
        return gains.mean(axis=1), ((places < 0) | (places > count - 1)).any(axis=1)

    def at(self, place: float) -> np.ndarray:
        channels = np.arange(len(self.old))
        if self.interpolation == "nearest":
            return (channels == np.ceil(place - 0.5 - SAME_CENTRE)).astype(float)
        if self.interpolation == "linear":
            return np.maximum(0, 1 - np.abs(channels - place))
        near = np.clip(int(place) - 1, 0, len(channels) - 4) + np.arange(4)
        gains = np.zeros(len(channels))
        gains[near] = [np.prod([(place - other) / (own - other) for other in near if other != own]) for own in near]
        return gains

    def apply(self, rows: Columns, factor: float) -> Columns:
        gains, outside = self.gains(factor)
        flags = ((gains != 0).astype(float) @ rows["FLAG"] > 0) | outside[:, None]

        def weights(old: np.ndarray) -> np.ndarray:
            return 1 / (gains**2 @ (1 / old))

        def mean(new: np.ndarray) -> np.ndarray:
            return (new * ~flags).sum(axis=1) / np.maximum(1, (~flags).sum(axis=1))

        spectrum = weights(spectral_weights(rows))
        # Beside CORRECTED_DATA, SIGMA is that of DATA.
        by_sigma = np.broadcast_to(rows["SIGMA"][:, None] ** -2.0, rows["FLAG"].shape)
        sigma = sigma_of(mean(weights(by_sigma) if "CORRECTED_DATA" in rows else spectrum))
        values = {name: gains @ rows[name] for name in DATA if name in rows}
        return values | {"FLAG": flags, "WEIGHT_SPECTRUM": spectrum, "WEIGHT": mean(spectrum), "SIGMA": sigma}

    def displacement(self, rows: Columns, factor: float, found: Columns) -> float:
        """The velocity, in m/s, by which the frame of `found` is off."""
        nudge = 0.01
        here, there = (self.apply(rows, factor * (1 + speed / LIGHT_SPEED)) for speed in (0, nudge))
        good = ~(here["FLAG"] | there["FLAG"] | found["FLAG"])
        slopes, errors = ((side["DATA"] - here["DATA"])[good] for side in (there, found))
        return nudge * float(np.vdot(slopes, errors).real / np.vdot(slopes, slopes).real) if good.any() else 0


def direct_regridding(before: VisSet, ours: VisSet, casa: VisSet, method: str) -> tuple[VisSet, list[Difference]]:
    """CASA's set with the values, flags and weights that `before` should have on recube's channels.

    A few cm/s show in the data. So each side's frame is measured against ERFA's, and the result is in recube's.
    """
    made, speeds = {}, [(0.0, 0.0)]
    for kind, rows in before.rows.items():
        centres, widths, code = (ours.subtables[f"SPECTRAL_WINDOW {name}"][kind[0]] for name in SPECTRAL_COLUMNS)
        frame = FRAMES[int(code)]
        regridding = Regridding(before.subtables["SPECTRAL_WINDOW CHAN_FREQ"][kind[0]], centres, widths, method)
        made[kind] = {name: values.copy() for name, values in casa.rows[kind].items()}
        made[kind]["WEIGHT_SPECTRUM"] = np.zeros(made[kind]["FLAG"].shape)
        for own, time, field in time_stamps(rows):
            sides = rows, ours.rows[kind], casa.rows[kind]
            old, mine, theirs = ({name: side[name][own] for name in side} for side in sides)
            factor = frame_factor(frame, time, before.subtables["FIELD PHASE_DIR"][field])
            if frame != "TOPO":
                speeds.append(tuple(regridding.displacement(old, factor, side) for side in (mine, theirs)))
                factor *= 1 + speeds[-1][0] / LIGHT_SPEED
            for name, values in regridding.apply(old, factor).items():
                made[kind][name][own] = values
    frames = nearer_than_casa("frame from ERFA's, m/s", *np.abs(speeds).max(axis=0), 0.05)
    return VisSet(made, casa.subtables), list(frames)
