// An image's summary as text for a terminal.

import { toVelocity } from '../sky/spectral/velocity.ts'
import { formatQuantity } from '../units/quantity.ts'
import { printable } from '../vis/look/listing-text.ts'
import { beamArea } from './beam.ts'
import { type Described, distinctBeams, NO_BEAM, summaryOf } from './describe.ts'
import { describeAxes } from './describe-axes.ts'
import type { Beam, ImageHeader } from './header.ts'
import { worldPosition } from './statistics-header.ts'

const beamText = ({ major, minor, angle }: Beam): string =>
  `${formatQuantity(major, 'angle')} x ${formatQuantity(minor, 'angle')}, at ${((180 * angle) / Math.PI).toFixed(2)}deg`

function beamRows(image: Described): string[][] {
  const beams = distinctBeams(image)
  if (beams.length < 2) return [['Beam', beams.length === 0 ? 'none' : beamText(beams[0])]]
  const order = [...beams.keys()]
    .filter((channel) => beams[channel] !== NO_BEAM)
    .sort((a, b) => beamArea(beams[a]) - beamArea(beams[b]))
  return Object.entries({ Smallest: 0, Median: order.length >> 1, Largest: order.length - 1 }).map(([name, rank]) => [
    `${name} beam`,
    `${beamText(beams[order[rank]])} (channel ${order[rank]})`,
  ])
}

function bandRows({ spectral: { channels, restFrequency: rest, frame }, absent }: ImageHeader): string[][] {
  const restRow = ['Rest frequency', rest ? formatQuantity(rest, 'frequency', 12) : 'none']
  if (absent?.includes('spectral')) return [restRow]
  const ends = channels.filter((_, at) => at === 0 || at === channels.length - 1).map(({ frequency }) => frequency)
  const rows = [restRow, ['Frequency', `${ends.map((end) => formatQuantity(end, 'frequency')).join(' to ')}, ${frame}`]]
  if (!rest) return rows
  const velocities = ends.map((end) => formatQuantity(toVelocity(end, rest, 'radio'), 'velocity'))
  return [...rows, ['Radio velocity', velocities.join(' to ')]]
}

function axisRows(header: ImageHeader): string[][] {
  const places = worldPosition(header, [...header.referencePixel, 0]).split(', ')
  const rows = describeAxes(header).map(({ ctype, cunit, length, crpix, crval, cdelt }, axis) => {
    const place = cunit === 'Hz' ? formatQuantity(crval, 'frequency', 12) : places[axis]
    const step = cunit === '' ? '' : formatQuantity(cdelt, cunit === 'Hz' ? 'frequency' : 'angle')
    return [`${axis}`, ctype, `${length}`, place, `${Number(crpix.toFixed(4))}`, step]
  })
  return [['Axis', 'Name', 'Length', 'Value', 'At pixel', 'Step'], ...rows]
}

function aligned(rows: readonly string[][]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)))
  return rows.map((row) => printable(row.map((cell, column) => cell.padEnd(widths[column] + 2)).join('')).trimEnd())
}

export function summaryLines(image: Described): string[] {
  const { object, telescope, observer, unit, equinox, projection, 'date-obs': date } = summaryOf(image)
  const labels = { Object: object, Telescope: telescope, Observer: observer, 'Date (UTC)': date, Unit: unit }
  const sky = ['Sky', `${equinox}, ${projection} projection${image.header.rotation ? ', with turned axes' : ''}`]
  const rows = [...Object.entries(labels), sky, ...bandRows(image.header), ...beamRows(image)]
  return [...aligned(rows), '', ...aligned(axisRows(image.header))]
}
