import { describe, expect, test } from 'vitest'
import { runsOf } from '../../../../src/imaging/clean/mask.ts'
import { multiscale } from '../../../../src/imaging/clean/multiscale.ts'
import { multiscaleMemory, Responses } from '../../../../src/imaging/clean/multiscale-responses.ts'
import { blobOf, flatten } from '../../../../src/imaging/clean/scales.ts'
import { subtractDirectly } from '../../../../src/imaging/clean/subtract.ts'
import { newSymmetricKernel } from '../../../../src/imaging/fourier/convolve.ts'
import { halfWindow } from '../../../../src/imaging/gridding/gridder.ts'
import { filled, floats, scoped } from '../../../../src/kernels/heap.ts'
import { memory } from '../../../../src/kernels/instance.ts'
import { directSum, largest, largestGap, randomOf } from '../support.ts'

function widePsf({ nx, ny }) {
  const random = randomOf(5)
  const visibility = () => ({ u: 0.07 * random.normal(), v: 0.09 * random.normal(), re: 1, im: 0, weight: 1 })
  const psf = newSymmetricKernel(nx - 1, ny - 1)
  psf.pixels.set(directSum(Array.from({ length: 200 }, visibility), { cellX: 1, cellY: 1 }, halfWindow(nx - 1, ny - 1)))
  return psf
}

/** The pixels of a blob that lie in the image, each with its share. */
function footprint({ half, pixels }, at, { nx, ny }) {
  return Array.from(pixels).flatMap((share, index) => {
    const x = (at % nx) + (index % (2 * half + 1)) - half
    const y = Math.floor(at / nx) + Math.floor(index / (2 * half + 1)) - half
    return share > 0 && x >= 0 && x < nx && y >= 0 && y < ny ? [[y * nx + x, share]] : []
  })
}

function subtractBlob(image, spots, flux, psf, geometry) {
  const model = { pixels: Int32Array.from(spots, ([at]) => at), fluxes: Float32Array.from(spots, ([, s]) => flux * s) }
  subtractDirectly(image, model, psf, geometry)
}

function smoothedAt(image, spots) {
  let total = 0
  for (const spot of spots) total += image[spot[0]] * spot[1]
  return total
}

function imageOf({ pixels, fluxes }, { nx, ny }) {
  const image = new Float64Array(nx * ny)
  for (const [index, at] of pixels.entries()) image[at] = fluxes[index]
  return image
}

/** CASA's rules, with every pixel of every scale smoothed afresh at each step. */
function slowMultiscale(dirty, psf, { geometry, scales, bias, gain, threshold, cap }, inside) {
  const { nx, ny } = geometry
  const candidates = scales.flatMap((radius) => {
    const blob = blobOf(radius)
    const middle = footprint(blob, (ny >> 1) * nx + (nx >> 1), geometry)
    const echo = floats(nx * ny).fill(0)
    subtractBlob(echo, middle, -1, psf, geometry)
    const [response, favour] = [smoothedAt(echo, middle), 1 - (bias * radius) / scales.at(-1)]
    const toEdge = (at) => Math.min(at % nx, nx - 1 - (at % nx), Math.floor(at / nx), ny - 1 - Math.floor(at / nx))
    return [...inside.keys()]
      .filter((at) => inside[at] && (radius === 0 || toEdge(at) > 1.5 * radius))
      .map((at) => ({ spots: footprint(blob, at, geometry), response, favour }))
      .filter(({ spots }) => smoothedAt(inside, spots) > 0.9)
  })
  const [residual, model] = [filled(floats, dirty), new Float64Array(nx * ny)]
  for (let iterations = 0; ; iterations++) {
    let best = { score: -1 }
    for (const { spots, response, favour } of candidates) {
      const value = smoothedAt(residual, spots)
      const score = (favour * value * value) / response
      if (score > best.score) best = { score, spots, flux: value / response }
    }
    if (Math.abs(best.flux) <= threshold || iterations === cap) return { model, iterations }
    subtractBlob(residual, best.spots, gain * best.flux, psf, geometry)
    for (const [at, share] of best.spots) model[at] += gain * best.flux * share
  }
}

function dirtyOf(sources, psf, geometry) {
  const dirty = floats(geometry.nx * geometry.ny).fill(0)
  for (const [x, y, radius, flux] of sources) {
    subtractBlob(dirty, footprint(blobOf(radius), y * geometry.nx + x, geometry), -flux, psf, geometry)
  }
  return dirty
}

function quickly(dirty, psf, request) {
  const made = []
  const found = multiscale(dirty, (nx, ny) => made[made.push(new Responses(psf, nx, ny)) - 1], request)
  for (const responses of made) responses.release()
  return found
}

const square = (side) => ({ nx: side, ny: side, cellX: 1, cellY: 1 })

describe.each([
  ['no mask', 41, 30, { scales: [0, 3, 6], bias: 0 }, undefined],
  ['a bias', 30, 37, { scales: [0, 2.5, 7], bias: 0.6 }, undefined],
  ['no points', 32, 32, { scales: [2, 5], bias: -0.3 }, undefined],
  ['a small mask in a large image', 75, 70, { scales: [0, 3, 6], bias: 0 }, (x, y) => Math.hypot(x - 38, y - 34) < 9],
  ['a mask of whole rows', 33, 60, { scales: [0, 3, 6], bias: 0 }, (_, y) => y > 22 && y < 37],
])('with %s', (_, nx, ny, method, isInside) => {
  test('it takes the components that the plain algorithm takes', () =>
    scoped(() => {
      const geometry = { ...square(nx), ny }
      const psf = widePsf(geometry)
      const [x, y] = [nx >> 1, ny >> 1]
      const sources = [
        [x, y, 6, 9],
        [x + 4, y - 3, 0, 1],
        [x - 3, y + 2, 3, -2],
      ]
      const dirty = dirtyOf(sources, psf, geometry)
      const inside = Uint8Array.from(dirty, (_, at) => isInside?.(at % nx, Math.floor(at / nx)) ?? 1)
      const request = { ...method, geometry, mask: isInside && runsOf(inside), gain: 0.2, threshold: 0.02, cap: 40 }
      const [found, truth] = [quickly(dirty, psf, request), slowMultiscale(dirty, psf, request, inside)]
      const model = imageOf(flatten(found.components, geometry, method.scales.filter(Boolean)), geometry)
      expect([found.iterations, found.reachedThreshold]).toEqual([truth.iterations, false])
      expect(largestGap(model, truth.model)).toBeLessThan(1e-4 * largest(truth.model))
    }))
})

test('a blob is cleaned until its own flux, not its peak, is under the threshold, and a cap that fits changes nothing', () =>
  scoped(() => {
    const geometry = square(64)
    const psf = widePsf(geometry)
    const dirty = dirtyOf([[30, 33, 14, 10]], psf, geometry)
    const request = { geometry, scales: [0, 4, 14], bias: 0, gain: 0.1, threshold: 0.1 }
    const found = quickly(dirty, psf, request)
    const steps = Math.ceil(Math.log(0.1 / 10) / Math.log(0.9))
    expect(found).toMatchObject({ iterations: steps, reachedThreshold: true })
    expect([...found.components.pixels]).toEqual([(2 * 64 + 33) * 64 + 30])
    expect(found.components.fluxes[0]).toBeCloseTo(10 * (1 - 0.9 ** steps), 4)
    expect(quickly(dirty, psf, { ...request, cap: steps })).toEqual(found)
    expect(quickly(dirty, psf, { ...request, cap: steps - 1 }).reachedThreshold).toBe(false)
  }))

test('a cycle that runs away ends by itself', () =>
  scoped(() => {
    const psf = newSymmetricKernel(15, 15)
    psf.pixels.fill(-2)[15] = 1
    const dirty = floats(256).fill(1)
    const found = quickly(dirty, psf, {
      geometry: square(16),
      scales: [0],
      bias: 0,
      gain: 0.1,
      threshold: 0.1,
      cap: 99,
    })
    // Each step lifts the other pixels by a fifth, and 1.2 to the 7th is the first power above 3.
    expect(found).toMatchObject({ iterations: 7, reachedThreshold: true })
  }))

test('flatten spreads each layer, and cuts a blob at the edge', () => {
  const geometry = { ...square(13), ny: 11 }
  const centres = [
    [0, 0, 5, 1],
    [0, 0, 142, -2],
    [1, 2.5, 0, 3],
    [2, 9, 70, 4],
  ]
  const truth = new Float64Array(143)
  for (const [, radius, at, flux] of centres) {
    for (const [pixel, share] of footprint(blobOf(radius), at, geometry)) truth[pixel] += flux * share
  }
  const pixels = Int32Array.from(centres, ([layer, , at]) => 143 * layer + at)
  const flat = flatten({ pixels, fluxes: Float32Array.from(centres, (centre) => centre[3]) }, geometry, [2.5, 9])
  expect(largestGap(imageOf(flat, geometry), truth)).toBeLessThan(1e-6)
  expect([...flat.pixels]).toEqual([...truth.keys()].filter((at) => truth[at] !== 0))
})

test('a cycle that lists every pixel stays within its memory', () =>
  scoped(() => {
    const [geometry, scales, random] = [square(400), [0, 3, 9, 27, 60], randomOf(1)]
    const psf = newSymmetricKernel(399, 399)
    psf.pixels.fill(0)[399] = 1
    const noise = floats(400 * 400).fill(0)
    for (const at of noise.keys()) noise[at] = random.normal()
    const before = scoped(() => floats(1 << 20).byteOffset)
    quickly(noise, psf, { geometry, scales, bias: 0, gain: 0.1, threshold: 0, cap: 200 })
    // The residual's copy and a convolution's workspace are counted with Högbom's needs.
    expect(memory.buffer.byteLength - before).toBeLessThan(multiscaleMemory(geometry, scales) + 3 * noise.byteLength)
  }))
