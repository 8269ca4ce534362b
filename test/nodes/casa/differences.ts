// Differences between two images from readFits, in the terms of docs/internals/conformance.md.
import { expect } from 'vitest'
import { fitsUnit } from '../../../src/units/pixel-unit.ts'

const LIGHT_SPEED = 299_792_458
const DEGREE = Math.PI / 180
const LABELS = ['SPECSYS', 'RADESYS', ...[1, 2, 3, 4].flatMap((axis) => [`CTYPE${axis}`, `CUNIT${axis}`])]

/** NaN if any value is, or if there are none, so that a blank fails every comparison. */
export const worst = (values) => (values.length ? values.reduce((most, x) => Math.max(most, Math.abs(x)), 0) : NaN)
export const rms = (values) => Math.sqrt(values.reduce((sum, x) => sum + x * x, 0) / values.length)

/** Ours minus CASA's, where CASA's is not blank and `keep` takes the pixel's index. */
export const errors = (ours, casa, keep = () => true) =>
  casa.pixels.map((value, at) => ours.pixels[at] - value).filter((_, at) => !Number.isNaN(casa.pixels[at]) && keep(at))

export const peak = ({ pixels }) => worst(pixels.filter((value) => !Number.isNaN(value)))

/** Leaves out a tenth on each side, where CASA's own gridding error exceeds the tolerance. */
export function inner({ shape: [columns, rows] }) {
  const within = (at, length) => Math.min(at, length - 1 - at) >= Math.floor(length / 10)
  return (index) => within(index % columns, columns) && within(Math.floor(index / columns) % rows, rows)
}

/** An axis's value at both of its outer edges. Over so small a field the sky is linear too. */
const ends = ({ header, shape }, axis) =>
  [0.5, shape[axis - 1] + 0.5].map(
    (pixel) => header[`CRVAL${axis}`] + (pixel - header[`CRPIX${axis}`]) * header[`CDELT${axis}`],
  )

export function expectSameGrid(ours, casa) {
  const labels = ({ header }) => Object.fromEntries(LABELS.map((name) => [name, header[name] ?? '']))
  const shift = (axis) => worst(ends(ours, axis).map((value, end) => value - ends(casa, axis)[end]))
  expect(ours.shape).toEqual(casa.shape)
  expect(labels(ours)).toEqual(labels(casa))
  expect(ours.header.BUNIT).toBe(fitsUnit(casa.header.BUNIT))
  for (const axis of [1, 2]) expect(shift(axis) / Math.abs(casa.header[`CDELT${axis}`])).toBeLessThan(0.01)
  expect((shift(3) / casa.header.CRVAL3) * LIGHT_SPEED).toBeLessThan(1)
  expect(Math.abs(ours.header.RESTFRQ / casa.header.RESTFRQ - 1) * LIGHT_SPEED).toBeLessThan(1)
}

/** Both axes, then the width in several directions, which tests the angle only as far as the beam has one. */
const widths = ({ major, minor, angle }) => [
  major,
  minor,
  ...[0, 45, 90, 135].map((to) =>
    Math.hypot(major * Math.cos((to - angle) * DEGREE), minor * Math.sin((to - angle) * DEGREE)),
  ),
]

export function expectSameBeams(ours, casa) {
  const [mine, theirs] = [ours, casa].map(({ beams, shape }) =>
    Array.from({ length: shape[2] }, (_, plane) => widths(beams[beams.length > 1 ? plane : 0])).flat(),
  )
  expect(worst(mine.map((width, at) => width / theirs[at] - 1))).toBeLessThan(0.01)
}
