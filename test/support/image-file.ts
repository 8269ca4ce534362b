// Writes FITS images for the reader's tests, sharing nothing with the product's writer.
import { writeFileSync } from 'node:fs'
import { headerBytes, padded } from './fits-units.ts'

const AXES = {
  x: { CTYPE: 'RA---SIN', CRVAL: 83.8, CDELT: -1e-4, CRPIX: 3 },
  y: { CTYPE: 'DEC--SIN', CRVAL: -35.4, CDELT: 1e-4, CRPIX: 2 },
  channel: { CTYPE: 'FREQ', CRVAL: 230e9, CDELT: 1e6, CRPIX: 1 },
  stokes: { CTYPE: 'STOKES', CRVAL: 1, CDELT: 1, CRPIX: 1 },
}
const WRITERS = {
  8: 'writeUInt8',
  16: 'writeInt16BE',
  32: 'writeInt32BE',
  '-32': 'writeFloatBE',
  '-64': 'writeDoubleBE',
}

/** A number that tells its own place. */
export const labelled = ({ x, y, channel = 0, stokes = 0 }) => x + 5 * y + 20 * channel + 60 * stokes

/** `shape` gives each axis's length by name, fastest first. A card that is undefined is left out, and `lines` are typed cards. */
export function writeImage(
  path,
  { shape = { x: 5, y: 4, channel: 3 }, cards = {}, pixel = labelled, bitpix = -32, lines = [], tables = [] } = {},
) {
  const names = Object.keys(shape)
  const header = { SIMPLE: true, BITPIX: bitpix, NAXIS: names.length }
  for (const [axis, name] of names.entries()) header[`NAXIS${axis + 1}`] = shape[name]
  for (const [axis, name] of names.entries()) {
    for (const [keyword, value] of Object.entries(AXES[name])) header[`${keyword}${axis + 1}`] = value
  }
  const usual = { RADESYS: 'ICRS', SPECSYS: 'LSRK', RESTFRQ: 230e9, BUNIT: 'Jy/beam' }
  const [count, width] = [names.reduce((product, name) => product * shape[name], 1), Math.abs(bitpix) / 8]
  const data = Buffer.alloc(count * width)
  for (let index = 0; index < count; index++) {
    const place = {}
    let rest = index
    for (const name of names) [place[name], rest] = [rest % shape[name], Math.floor(rest / shape[name])]
    data[WRITERS[bitpix]](pixel(place), index * width)
  }
  writeFileSync(
    path,
    Buffer.concat([headerBytes({ ...header, ...usual, ...cards }, lines), padded(data, 0), ...tables]),
  )
  return path
}
