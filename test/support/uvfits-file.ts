// Writes small UVFITS files as AIPS would: two IFs of three channels, with every weight 1.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { headerBytes, padded, table } from './fits-units.ts'
import { scratchFolder } from './scratch.ts'

/** The MJD of DATE-OBS. */
export const DAY = 55_000

export const antennaTable = (stations, cards = {}, diameter = 25) =>
  table(
    'AIPS AN',
    stations.map((pad, at) => ({ ANNAME: `W${pad}`, STABXYZ: [6e6, 100 * pad, 0], NOSTA: at + 1, DIAMETER: diameter })),
    { RDATE: '2009-06-18', TIMSYS: 'UTC', ...cards },
  )

export const sourceTable = (...changes) =>
  table(
    'AIPS SU',
    changes.map((change, at) => ({ 'ID. NO.': at + 1, SOURCE: `S${at + 1}`, RAEPO: 150, DECEPO: -30, ...change })),
  )

const setup = (id) => ({ FRQSEL: id, 'IF FREQ': [1e9 * (id - 1), 1e9 * (id - 1) + 1e8], 'CH WIDTH': [1e6, 1e6] })

/** A group's `days` count from DATE-OBS, and its ids from 1. Each of `tables` replaces the usual one of its key. */
export function writeUvfits({ groups = [{}], stokes = [-1, 4], cards = {}, lines = [], tables = {} } = {}) {
  const axes = [
    ['COMPLEX', 3, 1, 1],
    ['STOKES', stokes[1], stokes[0], -1],
    ['FREQ', 3, 230e9, 1e6],
    ['IF', 2, 1, 1],
    ['RA', 1, 150, 1],
    ['DEC', 1, -30, 1],
  ]
  const parameters = ['UU', 'VV', 'WW', 'BASELINE', 'DATE', 'SOURCE', 'FREQSEL']
  const header = { SIMPLE: true, BITPIX: -32, NAXIS: 7, NAXIS1: 0 }
  for (const [at, [CTYPE, NAXIS, CRVAL, CDELT]] of axes.entries()) {
    for (const [key, value] of Object.entries({ NAXIS, CTYPE, CRVAL, CDELT, CRPIX: 1 })) header[key + (at + 2)] = value
  }
  for (const [at, name] of parameters.entries()) header[`PTYPE${at + 1}`] = name
  Object.assign(header, { GROUPS: true, PCOUNT: parameters.length, GCOUNT: groups.length, PZERO5: DAY + 2_400_000.5 })
  const values = groups.flatMap(({ antennas = [1, 2], subarray = 1, days = 0.25, source = 1, setup = 1 }) => [
    ...[1e-7, 2e-7, 0, 256 * antennas[0] + antennas[1] + (subarray - 1) / 100, days, source, setup],
    ...new Array(6 * stokes[1]).fill([1, 0, 1]).flat(),
  ])
  const usual = { an: antennaTable([1, 2, 3]), fq: table('AIPS FQ', [setup(1), setup(2)]) }
  const path = join(scratchFolder(), 'made.uvfits')
  const parts = [
    headerBytes({ ...header, 'DATE-OBS': '2009-06-18', EPOCH: 2000, ORIGIN: 'AIPS', ...cards }, lines),
    padded(Buffer.from(Float32Array.from(values).buffer).swap32(), 0),
    ...Object.values({ ...usual, ...tables }).filter(Boolean),
  ]
  writeFileSync(path, Buffer.concat(parts))
  return path
}
