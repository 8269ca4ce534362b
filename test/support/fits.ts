// A FITS reader that shares nothing with the product's writer, so that neither can hide the other's mistake.
import { readFileSync } from 'node:fs'

const BLOCK = 2880
const CARD = 80
const padded = (bytes) => Math.ceil(bytes / BLOCK) * BLOCK

function cardValue(text) {
  const quoted = /^\s*'((?:[^']|'')*)'/.exec(text)
  if (quoted) return quoted[1].replaceAll("''", "'").trimEnd()
  const word = text.split('/')[0].trim()
  return word === 'T' || word === 'F' ? word === 'T' : Number(word.replace('D', 'E'))
}

function readUnit(file, start) {
  const header = {}
  let offset = start
  for (; ; offset += CARD) {
    if (offset + CARD > file.length) throw new Error(`The header at byte ${start} has no END card`)
    const card = file.toString('latin1', offset, offset + CARD)
    if (card.trimEnd() === 'END') break
    if (card.slice(8, 10) === '= ') header[card.slice(0, 8).trim()] = cardValue(card.slice(10))
  }
  const shape = Array.from({ length: header.NAXIS }, (_, axis) => header[`NAXIS${axis + 1}`])
  const bytes = shape.reduce((product, length) => product * length, shape.length ? Math.abs(header.BITPIX) / 8 : 0)
  const first = padded(offset + CARD)
  if (first + padded(bytes) > file.length) throw new Error(`The data at byte ${first} are cut short`)
  return { header, shape, data: file.subarray(first, first + bytes), end: first + padded(bytes) }
}

/** Each column of a BEAMS table is one 32-bit number. */
function tableBeams({ header, data }) {
  const names = Array.from({ length: header.TFIELDS }, (_, column) => header[`TTYPE${column + 1}`])
  const cell = (row, name) => data.readFloatBE(row * header.NAXIS1 + 4 * names.indexOf(name))
  const arcsec = (row, name) => cell(row, name) * { arcsec: 1, deg: 3600 }[header[`TUNIT${names.indexOf(name) + 1}`]]
  return Array.from({ length: header.NAXIS2 }, (_, row) => ({
    major: arcsec(row, 'BMAJ'),
    minor: arcsec(row, 'BMIN'),
    angle: cell(row, 'BPA'),
  }))
}

/**
 * `header` maps keywords to values, `shape` starts with the fastest axis, and `pixels` is a Float32Array.
 * `beams` holds `{ major, minor, angle }` in arcsec and degrees: one for each plane if there is a BEAMS table,
 * else the header's one, else none.
 */
export function readFits(path) {
  const file = readFileSync(path)
  const { header, shape, data, end } = readUnit(file, 0)
  if (header.BITPIX !== -32) throw new Error(`${path} has BITPIX ${header.BITPIX}, not -32`)
  const pixels = Float32Array.from({ length: data.length / 4 }, (_, index) => data.readFloatBE(4 * index))
  let beams = 'BMAJ' in header ? [{ major: header.BMAJ * 3600, minor: header.BMIN * 3600, angle: header.BPA }] : []
  for (let offset = end; offset < file.length; ) {
    const extension = readUnit(file, offset)
    if (extension.header.EXTNAME === 'BEAMS') beams = tableBeams(extension)
    offset = extension.end
  }
  return { header, shape, pixels, beams }
}
