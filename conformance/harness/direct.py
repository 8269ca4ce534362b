"""A simulated set's dirty cube by a direct Fourier sum, with 'linear' interpolation and each plane's own weights."""

from dataclasses import dataclass, replace

import numpy as np

from harness.compare import LIGHT_SPEED
from harness.fits_image import FitsImage
from harness.visibilities import VisSet


@dataclass(frozen=True)
class Samples:
    uv: np.ndarray
    """In wavelengths."""
    channel_uv: np.ndarray
    """The same at the nearer channel, by which a sample's density of weight is looked up."""
    values: np.ndarray
    weights: np.ndarray


def plane_samples(sets: list[VisSet], centres: np.ndarray, width: float) -> list[Samples]:
    """For each plane, Stokes I at one point for each whole channel of its width, between two unflagged channels."""
    from simulate import lsrk_over_topo  # It loads CASA, which takes seconds.

    found: list[list[tuple]] = [[] for _ in centres]
    for data, window, rows in ((one, kind[0], rows) for one in sets for kind, rows in one.rows.items()):
        for time in np.unique(rows["TIME"]):
            own = rows["TIME"] == time
            hz = data.subtables["SPECTRAL_WINDOW CHAN_FREQ"][window] * lsrk_over_topo(time)
            seconds, good = rows["UVW"][own, :2] / LIGHT_SPEED, ~rows["FLAG"][own].any(axis=2)
            values, weights = rows["DATA"][own].mean(axis=2), rows["WEIGHT"][own].mean(axis=1)
            points = max(1, int(width / (hz[1] - hz[0])))
            for plane, centre in enumerate(centres):
                for point in centre + width * ((np.arange(points) + 0.5) / points - 0.5):
                    if not hz[0] < point < hz[-1]:
                        continue
                    low, past = divmod(np.interp(point, hz, np.arange(len(hz))), 1)
                    pair = slice(int(low), int(low) + 2)
                    near, weight = hz[round(low + past)], weights * good[:, pair].all(axis=1)
                    found[plane].append((seconds * point, seconds * near, values[:, pair] @ [1 - past, past], weight))
    return [Samples(*map(np.concatenate, zip(*parts, strict=True))) for parts in found]


def imaging_weights(samples: Samples, size: int, cell: float, weighting: str, robust: float) -> np.ndarray:
    def cells(uv: np.ndarray) -> tuple[np.ndarray, ...]:
        return tuple(np.round(uv * size * cell).astype(int).T % size)

    density = np.zeros((size, size))
    for sign in (1, -1):
        np.add.at(density, cells(sign * samples.uv), samples.weights)
    own = density[cells(samples.channel_uv)]
    if weighting == "uniform":
        return np.divide(samples.weights, own, out=np.zeros(len(own)), where=own > 0)
    return samples.weights / (1 + own * (5 * 10**-robust) ** 2 * density.sum() / (density**2).sum())


def direct_products(sets: list[VisSet], like: FitsImage, weighting: str, robust: float) -> dict[str, FitsImage]:
    """The dirty cube and the PSF on the square grid of `like`, and the sums of the weights of both hands."""
    size, cell = like.planes.shape[1], np.radians(like.header["CDELT2"])
    centres = like.wcs.spectral.wcs_pix2world(np.arange(len(like.planes)), 0)[0]
    offsets = (np.arange(size) - size // 2) * cell
    products: dict[str, list[np.ndarray]] = {"dirty": [], "psf": [], "sumwt": []}
    for samples in plane_samples(sets, centres, abs(like.header["CDELT3"])):
        weights = imaging_weights(samples, size, cell, weighting, robust)
        west = np.exp(2j * np.pi * np.outer(samples.uv[:, 0], offsets))
        north = np.exp(-2j * np.pi * np.outer(offsets, samples.uv[:, 1]))
        for product, values in (("dirty", samples.values), ("psf", 1)):
            products[product].append(((north * weights * values) @ west).real / weights.sum())
        products["sumwt"].append(np.full((1, 1), weights.sum() * (1 if weighting == "uniform" else 2)))
    return {product: replace(like, planes=np.array(planes)) for product, planes in products.items()}
