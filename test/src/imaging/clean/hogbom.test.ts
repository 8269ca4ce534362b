import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { IterationBudget } from '../../../../src/imaging/clean/budget.ts'
import { hogbom } from '../../../../src/imaging/clean/hogbom.ts'
import { subtractByTransform, subtractDirectly } from '../../../../src/imaging/clean/subtract.ts'
import { addConvolution, newSymmetricKernel, transferOf } from '../../../../src/imaging/fourier/convolve.ts'
import { halfWindow } from '../../../../src/imaging/gridding/gridder.ts'
import { filled, floats, scoped, zeroed } from '../../../../src/kernels/heap.ts'
import { directSum, kernelAt, largest, largestGap, randomOf } from '../support.ts'

function somePsf(halfX, halfY) {
  const random = randomOf(3)
  const samples = Array.from({ length: 150 }, () => ({
    u: 0.08 * random.normal(),
    v: 0.11 * random.normal(),
    re: 1,
    im: 0,
    weight: 1,
  }))
  const psf = newSymmetricKernel(halfX, halfY)
  psf.pixels.set(directSum(samples, { cellX: 1, cellY: 1 }, halfWindow(halfX, halfY)))
  return psf
}

function convolve(image, psf, nx) {
  const out = new Float64Array(image.length)
  image.forEach((flux, from) => {
    if (flux === 0) return
    for (let at = 0; at < out.length; at++) {
      out[at] += flux * kernelAt(psf, (at % nx) - (from % nx), Math.floor(at / nx) - Math.floor(from / nx))
    }
  })
  return out
}

describe.each([
  [32, 32],
  [45, 27],
  [9, 70],
  [50, 13],
])('on %i x %i pixels', (nx, ny) => {
  const geometry = { nx, ny, cellX: 1, cellY: 1 }
  const random = randomOf(nx)
  const sky = Float32Array.from({ length: nx * ny }, (_, at) =>
    at === 0 || at === nx * ny - 1 || random.uniform() < 0.02 ? random.normal() : 0,
  )
  const model = {
    pixels: Int32Array.from(sky.keys()).filter((at) => sky[at] !== 0),
    fluxes: sky.filter((flux) => flux !== 0),
  }

  test('both forms of the major cycle match a direct convolution, with no wrap', () =>
    scoped(() => {
      const psf = somePsf(nx - 1, ny - 1)
      const truth = convolve(sky, psf, nx).map((value) => -value)
      const [direct, transformed] = [zeroed(floats(nx * ny)), zeroed(floats(nx * ny))]
      subtractDirectly(direct, model, psf, geometry)
      subtractByTransform(transformed, model, geometry, (within) => transferOf(psf, nx, ny, within))
      expect(largestGap(direct, truth)).toBeLessThan(1e-6 * largest(truth))
      expect(largestGap(transformed, truth)).toBeLessThan(1e-6 * largest(truth))
    }))

  test('a small kernel convolves a full image', () =>
    scoped(() => {
      const kernel = somePsf(3, 11)
      const image = filled(
        floats,
        Float32Array.from(sky, () => random.normal()),
      )
      const out = zeroed(floats(nx * ny))
      addConvolution({ pixels: image }, transferOf(kernel, nx, ny), 1, out)
      expect(largestGap(out, convolve(image, kernel, nx))).toBeLessThan(2e-6 * largest(out))
    }))

  test('with every pixel listed, the minor cycle takes the components of the plain algorithm', () =>
    scoped(() => {
      const psf = somePsf(nx - 1, ny - 1)
      const dirty = filled(floats, convolve(sky, psf, nx))
      const residual = dirty.slice()
      const truth = new Float32Array(nx * ny)
      for (let step = 0; step < 200; step++) {
        const peak = largest(residual)
        const from = residual.findIndex((value) => Math.abs(value) === peak)
        const flux = Math.fround(Math.fround(0.1) * residual[from])
        truth[from] += flux
        for (let at = 0; at < residual.length; at++) {
          residual[at] -= Math.fround(
            flux * kernelAt(psf, (at % nx) - (from % nx), Math.floor(at / nx) - Math.floor(from / nx)),
          )
        }
      }
      const { components, iterations, reachedThreshold } = hogbom(dirty, psf, geometry, 0.1, 0, 200)
      expect({ iterations, reachedThreshold }).toEqual({ iterations: 200, reachedThreshold: false })
      expect([...components.fluxes]).toEqual([...truth.filter((flux) => flux !== 0)])
      expect([...components.pixels]).toEqual([...truth.keys()].filter((at) => truth[at] !== 0))
    }))

  test('a cycle that ends on its threshold is the same under any cap that it fits', () =>
    scoped(() => {
      const psf = somePsf(nx - 1, ny - 1)
      const dirty = filled(floats, convolve(sky, psf, nx))
      const free = hogbom(dirty, psf, geometry, 0.1, largest(dirty) / 4)
      expect(free.reachedThreshold).toBe(true)
      expect(hogbom(dirty, psf, geometry, 0.1, largest(dirty) / 4, free.iterations)).toEqual(free)
      expect(hogbom(dirty, psf, geometry, 0.1, largest(dirty) / 4, free.iterations - 1).reachedThreshold).toBe(false)
    }))
})

test('niter goes to the brightest cycles, in whatever order the planes finish', () => {
  const cycle = fc.record({ rank: fc.integer({ min: 1, max: 9 }), iterations: fc.integer({ min: 1, max: 20 }) })
  const plane = fc.array(cycle, { maxLength: 5 }).map((cycles) => cycles.sort((a, b) => b.rank - a.rank))
  const property = fc.property(
    fc.array(plane, { minLength: 1, maxLength: 6 }),
    fc.integer({ min: 1, max: 200 }),
    (planes, niter) => {
      const truth = planes.map(() => 0)
      let left = niter
      const ranked = planes
        .flatMap((cycles, index) => cycles.map((one) => ({ ...one, index })))
        .sort((a, b) => b.rank - a.rank)
      for (const { index, iterations } of ranked) {
        truth[index] += Math.min(left, iterations)
        left -= Math.min(left, iterations)
      }
      for (const order of [[...planes.keys()], [...planes.keys()].reverse()]) {
        const budget = new IterationBudget(niter)
        for (const index of order)
          budget.add(
            index,
            planes[index].filter(({ rank }) => rank >= budget.floor),
          )
        expect(budget.shares(planes.length)).toEqual(truth)
      }
    },
  )
  fc.assert(property, { seed: 1, numRuns: 300 })
})
