import { expect, test } from 'vitest'
import { clark } from '../../../../src/imaging/clean/clark.ts'
import { peakOf } from '../../../../src/imaging/clean/hogbom.ts'
import { peakWithin } from '../../../../src/imaging/clean/mask.ts'
import { subtractDirectly } from '../../../../src/imaging/clean/subtract.ts'
import { newSymmetricKernel, transferOf } from '../../../../src/imaging/fourier/convolve.ts'
import { filled, floats, scoped } from '../../../../src/kernels/heap.ts'

const [nx, ny] = [250, 200]
const geometry = { nx, ny, cellX: 1, cellY: 1 }
const SKY = { pixels: Int32Array.of(20 * nx + 30, 100 * nx + 120, 170 * nx + 200), fluxes: Float32Array.of(1, -3, 2) }

/** The PSF has ripples over the whole image, so that far more pixels are above the threshold than a list may hold. */
function cleanSky(request) {
  const psf = newSymmetricKernel(nx - 1, ny - 1)
  for (const at of psf.pixels.keys()) {
    const [x, y] = [(at % (2 * nx - 1)) - nx + 1, Math.floor(at / (2 * nx - 1))]
    psf.pixels[at] = 0.9 * Math.exp(-(x * x + y * y) / 5) + 0.1 * Math.cos(0.9 * x + 0.4 * y)
  }
  const dirty = floats(nx * ny).fill(0)
  subtractDirectly(dirty, { ...SKY, fluxes: SKY.fluxes.map((flux) => -flux) }, psf, geometry)
  const transfer = transferOf(psf, nx, ny)
  const found = clark(dirty, psf, () => transfer, { geometry, gain: 0.1, threshold: 0.01, ...request })
  const residual = filled(floats, dirty)
  subtractDirectly(residual, found.components, psf, geometry)
  return { ...found, residual }
}

test('one cycle finds the sources, and leaves no pixel above the threshold', () =>
  scoped(() => {
    const { components, reachedThreshold, residual } = cleanSky({})
    expect([components.pixels, reachedThreshold]).toEqual([SKY.pixels, true])
    expect(peakOf(residual)).toBeLessThanOrEqual(0.01)
    expect(peakOf(residual)).toBeGreaterThan(0.008)
  }))

test('it keeps to its mask and its cap', () =>
  scoped(() => {
    const mask = Int32Array.of(100 * nx + 118, 100 * nx + 123)
    const { components, residual } = cleanSky({ mask })
    expect(components.pixels.every((pixel) => pixel >= mask[0] && pixel < mask[1])).toBe(true)
    expect(peakWithin(residual, mask)).toBeLessThanOrEqual(0.01)
    expect(cleanSky({ cap: 70 })).toMatchObject({ iterations: 70, reachedThreshold: false })
  }))
