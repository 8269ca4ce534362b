import { expect, test } from 'vitest'
import { forEachPiece } from '../../../../src/sky/spectral/pieces.ts'
import { sincGains } from './sinc-gains.ts'

const COUNT = 80
const upTo = (count) => Array.from({ length: count }, (_, at) => at)
const sum = (values) => values.reduce((total, value) => total + value, 0)
const bandOf = (places) => ({
  frequencies: Float64Array.from(places, (place) => 230e9 + 1e6 * place),
  widths: new Float64Array(places.length).fill(1e6),
})
const [RISING, FALLING] = [bandOf(upTo(COUNT)), bandOf(upTo(COUNT).reverse())]
const OFFSETS = [0, 0.1, 0.25, 0.5, 0.77]

function piecesOf(band, centre, width) {
  const pieces = []
  forEachPiece(band, 1, { frequency: 230e9 + 1e6 * centre, width: 1e6 * width }, (piece) => pieces.push(piece))
  return pieces
}

/** What a new channel takes from each old one. */
function gainsOf(band, centre, width) {
  const pieces = piecesOf(band, centre, width)
  const all = new Array(band.frequencies.length).fill(0)
  for (const { low, high, first, end, share } of pieces) {
    const own = sincGains(low, high, first, end)
    for (const [at, gain] of own.gains.entries()) all[own.first + at] += gain * share
  }
  return all.map((gain) => gain / sum(pieces.map(({ share }) => share)))
}

const meanOf = (band, centre, width, spectrum) =>
  sum(gainsOf(band, centre, width).map((gain, at) => gain * spectrum((band.frequencies[at] - 230e9) / 1e6)))
const lineAt = (centre, sigma) => (place) => Math.exp(-0.5 * ((place - centre) / sigma) ** 2)

test.each([0.3, 0.7, 1])('a line of sigma 1 channel keeps its peak in channels %f wide, at any offset', (width) => {
  for (const band of [RISING, FALLING]) {
    for (const offset of OFFSETS) expect(meanOf(band, 40 + offset, width, lineAt(40 + offset, 1))).toBeCloseTo(1, 2)
  }
})

test.each([1, 1.1, 1.49, 1.5, 1.9, 2, 2.02, 3.7, 9])('at a width of %f, every channel counts once', (width) => {
  for (const [band, offset] of [RISING, FALLING].flatMap((band) => OFFSETS.map((offset) => [band, offset]))) {
    const planes = upTo(Math.floor(70 / width)).map((plane) => gainsOf(band, 5 + offset + width * plane, width))
    for (let channel = 25; channel < 55; channel++) {
      expect(width * sum(planes.map((gains) => gains[channel]))).toBeCloseTo(1, 5)
    }
    const noise = Math.sqrt(width * sum(planes[planes.length >> 1].map((gain) => gain ** 2)))
    expect(Math.abs(noise - 1)).toBeLessThan(0.05)
  }
})

test.each([0.4, 0.7, 1, 1.3, 1.9, 2.02, 4.4])('at a width of %f, a line keeps its flux and its centroid', (width) => {
  const sigma = Math.max(1, width / 2)
  for (const offset of OFFSETS) {
    const centres = upTo(Math.floor(60 / width)).map((plane) => 10 + offset + width * plane)
    const values = centres.map((centre) => meanOf(FALLING, centre, width, lineAt(40.2, sigma)))
    expect((width * sum(values)) / (sigma * Math.sqrt(2 * Math.PI))).toBeCloseTo(1, 3)
    expect(Math.abs(sum(values.map((value, at) => value * centres[at])) / sum(values) - 40.2)).toBeLessThan(0.012)
  }
})

test('whole channels are plainly averaged', () => {
  expect(gainsOf(RISING, 7, 1).slice(5, 10)).toEqual([0, 0, 1, 0, 0])
  expect(gainsOf(RISING, 7.5, -4).slice(5, 11)).toEqual([0, 0.25, 0.25, 0.25, 0.25, 0])
})

test('nothing is taken across a gap or from beyond an end, and a piece knows the frequency of what it takes', () => {
  const broken = bandOf([0, 1, 2, 3, 4, 5, 20, 21, 22, 30])
  expect([-0.6, 5.6, 12, 29.4].flatMap((centre) => piecesOf(broken, centre, 1))).toEqual([])
  expect(gainsOf(broken, 3.4, 1).slice(6)).toEqual([0, 0, 0, 0])
  expect(gainsOf(broken, 30.3, 0.1).at(-1)).toBe(1)
  expect(sum(piecesOf(broken, 15, 40).map(({ share }) => share))).toBe(10)
  for (const [centre, width] of [-0.4, 0.3, 4.8, 5.2, 21.4].flatMap((centre) =>
    [0.2, 1, 1.4].map((w) => [centre, w]),
  )) {
    const [{ frequency }] = piecesOf(broken, centre, width)
    expect(meanOf(broken, centre, width, () => 1)).toBeCloseTo(1, 12)
    expect(Math.abs(meanOf(broken, centre, width, (place) => place) - (frequency - 230e9) / 1e6)).toBeLessThan(0.01)
  }
})
