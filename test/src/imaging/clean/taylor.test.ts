import { describe, expect, it } from 'vitest'
import { Responses } from '../../../../src/imaging/clean/multiscale-responses.ts'
import { blobOf, borderOf } from '../../../../src/imaging/clean/scales.ts'
import { cleanTerms } from '../../../../src/imaging/clean/taylor-cycle.ts'
import { inverseHessian, whitening } from '../../../../src/imaging/clean/taylor-hessian.ts'
import { indexMap } from '../../../../src/imaging/clean/taylor-index.ts'
import { newSymmetricKernel } from '../../../../src/imaging/fourier/convolve.ts'
import { filled, floats, scoped } from '../../../../src/kernels/heap.ts'
import { kernel } from '../../../../src/kernels/instance.ts'
import { dot, range } from '../support.ts'

function solve(matrix, right) {
  const rows = matrix.map((row, index) => [...row, right[index]])
  for (const [index, pivot] of rows.entries()) {
    for (const row of rows.filter((other) => other !== pivot)) {
      const factor = row[index] / pivot[index]
      for (const column of row.keys()) row[column] -= factor * pivot[column]
    }
  }
  return rows.map((row, index) => row.at(-1) / row[index])
}

describe('the minor cycle', () => {
  const geometry = { nx: 23, ny: 18, cellX: 1, cellY: 1 }
  const { nx, ny } = geometry
  // Each sample's u and v in radians per pixel, and its offset in frequency.
  const samples = range(150).map((n) => {
    const offset = 0.1 * (n % 7) - 0.27
    const length = 1.3 * Math.sqrt((n + 1) / 150) * (1 + offset)
    return { u: length * Math.cos(2.4 * n), v: length * Math.sin(2.4 * n), offset }
  })
  const mean = (of) => samples.reduce((sum, sample, index) => sum + of(sample, index), 0) / samples.length
  const psfAt = (power, x, y) => mean(({ u, v, offset }) => offset ** power * Math.cos(u * x + v * y))
  function tapersOf(radius) {
    const { half, pixels } = blobOf(radius)
    const side = 2 * half + 1
    const phase = ({ u, v }, at) => u * ((at % side) - half) + v * (Math.floor(at / side) - half)
    return samples.map((sample) => pixels.reduce((sum, level, at) => sum + level * Math.cos(phase(sample, at)), 0))
  }
  function add(data, radius, x, y, fluxes, factor) {
    const tapers = tapersOf(radius)
    for (const [index, { u, v, offset }] of samples.entries()) {
      const flux = factor * tapers[index] * fluxes.reduce((sum, term, power) => sum + term * offset ** power, 0)
      data[index][0] += flux * Math.cos(u * x + v * y)
      data[index][1] += flux * Math.sin(u * x + v * y)
    }
  }
  const imageAt = (data, tapers, power, x, y) =>
    mean(
      ({ u, v, offset }, n) =>
        tapers[n] * offset ** power * (data[n][0] * Math.cos(u * x + v * y) + data[n][1] * Math.sin(u * x + v * y)),
    )
  function sky() {
    const data = samples.map(() => [0, 0])
    add(data, 0, 22, 2, [1, -0.7, 0.6, 0.2], 1)
    add(data, 3, 9, 10, [1.7, 4, 3, 1], 1)
    return data
  }

  /** The same steps, taken on the visibilities themselves. */
  function slowClean(terms, { scales, bias, gain, cap }, allows) {
    const [data, taken] = [sky(), new Map()]
    for (let step = 0; step < cap; step++) {
      let best = { score: 0 }
      for (const [layer, radius] of scales.entries()) {
        const [tapers, border] = [tapersOf(radius), borderOf(radius)]
        const hessian = range(terms).map((t) =>
          range(terms).map((q) => mean(({ offset }, n) => tapers[n] ** 2 * offset ** (t + q))),
        )
        for (const pixel of range(nx * ny).filter(allows)) {
          const [x, y] = [pixel % nx, Math.floor(pixel / nx)]
          if (Math.min(x, y, nx - 1 - x, ny - 1 - y) < border) continue
          const residuals = range(terms).map((power) => imageAt(data, tapers, power, x, y))
          const fluxes = solve(hessian, residuals)
          const score = dot(fluxes, residuals) * (radius > 0 ? 1 - (bias * radius) / scales.at(-1) : 1)
          if (score > best.score) best = { score, fluxes, radius, x, y, place: layer * nx * ny + pixel }
        }
      }
      add(data, best.radius, best.x, best.y, best.fluxes, -gain)
      taken.set(
        best.place,
        best.fluxes.map((flux, term) => gain * flux + (taken.get(best.place)?.[term] ?? 0)),
      )
    }
    return taken
  }

  function fastClean(terms, controls, mask) {
    return scoped(() => {
      const [data, ones] = [sky(), tapersOf(0)]
      const image = (power) => range(nx * ny).map((at) => imageAt(data, ones, power, at % nx, Math.floor(at / nx)))
      const responses = range(2 * terms - 1).map((power) => {
        const psf = newSymmetricKernel(nx - 1, ny - 1)
        const side = 2 * nx - 1
        psf.pixels.set(range(side * ny).map((at) => psfAt(power, (at % side) - nx + 1, Math.floor(at / side))))
        return new Responses(psf, nx, ny)
      })
      const residuals = range(terms).map((power) => filled(floats, image(power)))
      const cycle = cleanTerms(residuals, () => responses, { geometry, epsilon: 1e-5, ...controls }, mask)
      for (const one of responses) one.release()
      return cycle
    })
  }

  it.each([
    { terms: 1, scales: [0, 3], bias: 0.2 },
    { terms: 2, scales: [0, 2, 3], bias: 0 },
    { terms: 3, scales: [0, 3], bias: -0.3 },
    { terms: 4, scales: [0, 3], bias: 0 },
    { terms: 2, scales: [0], bias: 0, mask: Int32Array.of(50, 240) },
  ])('takes the steps of a direct fit to the visibilities: %j', ({ terms, mask, ...method }) => {
    const controls = { ...method, gain: 0.3, threshold: 0, cap: 8 }
    const expected = slowClean(terms, controls, (pixel) => !mask || (pixel >= mask[0] && pixel < mask[1]))
    const { components, iterations, reachedThreshold } = fastClean(terms, controls, mask)
    expect([iterations, reachedThreshold]).toEqual([8, false])
    for (const [term, { pixels, fluxes }] of components.entries()) {
      expect([...pixels]).toEqual([...expected.keys()].sort((a, b) => a - b))
      for (const [index, pixel] of pixels.entries()) expect(fluxes[index]).toBeCloseTo(expected.get(pixel)[term], 2)
    }
  })

  it('finds the spectra of a point and a blob, and stops at its threshold', () => {
    const { components, reachedThreshold } = fastClean(4, { scales: [0, 3], bias: 0, gain: 0.1, threshold: 1e-3 })
    expect(reachedThreshold).toBe(true)
    const spectrumAt = (pixel) => components.map(({ pixels, fluxes }) => fluxes[pixels.indexOf(pixel)])
    const near = (values) => values.map((value) => expect.closeTo(value, 1))
    expect(spectrumAt(2 * nx + 22).slice(0, 2)).toEqual(near([1, -0.7]))
    expect(spectrumAt(nx * ny + 10 * nx + 9).slice(0, 2)).toEqual(near([1.7, 4]))
  })
})

describe('the parts', () => {
  const momentsOf = (offsets, terms) =>
    range(2 * terms - 1).map((power) => offsets.reduce((sum, offset) => sum + offset ** power, 0) / offsets.length)

  it('inverts the Hessian, and finds none for fewer frequencies than terms', () => {
    const moments = momentsOf([-0.04, -0.03, 0.01, 0.035, 0.04], 4)
    for (const [t, row] of inverseHessian(whitening(moments, () => 0)).entries()) {
      expect(dot(row, moments.slice(t))).toBeCloseTo(1, 8)
    }
    const two = momentsOf([-0.03, 0.04], 3)
    expect(whitening(two, (term) => 1e-4 * two[2 * term])).toBeUndefined()
  })

  it('leaves a flagged sample with the weight +0, whatever the sign of its factor', () => {
    scoped(() => {
      const into = floats(5)
      kernel('weighByTerm')(into, filled(floats, [2, 0, 1, 0, 4]), -0.5, 5)
      expect([...into]).toEqual([-1, 0, -0.5, 0, -2])
    })
  })

  it('gives the index and curvature of a power law, and blanks what is faint', () => {
    const terms = [2, 2 * 3, 2 * (3 + 0.5)].map((level) => Float32Array.of(level, 0.01, Number.NaN))
    const residuals = [Float32Array.of(0.2, 0, 9), Float32Array.of(0.8, 0, 9)]
    const blanks = [Number.NaN, Number.NaN]
    expect([...indexMap('alpha', terms, residuals)]).toEqual([3, ...blanks])
    expect([...indexMap('beta', terms, residuals)]).toEqual([0.5, ...blanks])
    expect([...indexMap('alphaError', terms, residuals)]).toEqual([expect.closeTo(0.5, 6), ...blanks])
  })
})
