// All of a UVFITS file but its groups: the primary header, and the tables of frequencies, antennas and sources.

import { MJD_OF_1970, MJD_OF_J2000 } from '../../sky/time.ts'
import { DEGREE } from '../../units/quantity.ts'
import { asPointed } from '../../vis/field-direction.ts'
import type { Field, VisMeta } from '../../vis/meta.ts'
import { flagCard, integerCard, realCard, textCard, toAscii } from '../fits/write-header.ts'
import { FRAMES } from '../fits/write-spectral.ts'
import { utcFromAtomic } from '../ms/atomic-time.ts'
import { JULIAN_DAY_OF_MJD_0 } from './dates.ts'
import { type IfAxis, referenceChannel, type UvfitsPlan } from './write-plan.ts'
import { type TableColumn, tableBytes } from './write-table.ts'

/** What the headers describe. */
export interface UvfitsContents extends UvfitsPlan {
  readonly meta: VisMeta
  readonly telescope: string
  readonly observer: string
  readonly writestation: boolean
}

/** Greenwich mean sidereal time in degrees: at J2000, and its gain in a day. */
const [SIDEREAL_AT_J2000, SIDEREAL_RATE] = [280.460_618_37, 360.985_647_366_29]

const dateOf = (day: number): string => new Date((day - MJD_OF_1970) * 86_400_000).toISOString().slice(0, 10)
const turned = (degrees: number): number => (degrees < 0 ? (degrees % 360) + 360 : degrees % 360)
const raOf = ({ direction }: Field): number => turned(direction.ra / DEGREE)
const decOf = ({ direction }: Field): number => direction.dec / DEGREE
const epochOf = ({ direction }: Field): number => (direction.frame.startsWith('B1950') ? 1950 : 2000)

/** Readers of UVFITS know nothing of text that runs on to another card. */
function shortCard(keyword: string, text: string): string {
  const card = textCard(keyword, text)
  return card.length > 80 ? shortCard(keyword, toAscii(text).slice(0, -1)) : card
}

const cardsOf = (values: Record<string, string | number>): string[] =>
  Object.entries(values).map(([key, value]) =>
    typeof value === 'string' ? shortCard(key, value) : realCard(key, value),
  )
const countCards = (values: Record<string, number>): string[] =>
  Object.entries(values).map(([keyword, value]) => integerCard(keyword, value))

function restFrequency({ restFrequencies }: VisMeta, { source }: Field, { window }: IfAxis): number {
  return restFrequencies.find((line) => line.source === source && [window, -1].includes(line.window))?.frequency ?? 0
}

function specsysOf({ meta, bands }: UvfitsContents): string {
  const { frame } = meta.windows[bands[0].window]
  return FRAMES[frame][0] ?? frame
}

export function primaryCards(contents: UvfitsContents, groupCount: number): string[] {
  const { meta, format, stokes, bands, fields } = contents
  const [field] = fields
  const system = { ICRS: 'ICRS', J2000: 'FK5' }[field.direction.frame] ?? 'FK4'
  const axes: [name: string, length: number, value: number, step: number, pixel?: number][] = [
    ['COMPLEX', 3, 1, 1],
    ['STOKES', format.order.length, stokes.first, stokes.step],
    ['FREQ', format.channels, bands[0].frequency, bands[0].step, referenceChannel(format.channels) + 1],
    ['IF', format.bands, 1, 1],
    ['RA', 1, raOf(field), 1],
    ['DEC', 1, decOf(field), 1],
  ]
  // The header's rest frequency is the default for every source and window, so it is written only if they all agree.
  const rests = new Set(fields.flatMap((one) => bands.map((band) => restFrequency(meta, one, band))))
  const [rest] = rests.size === 1 ? rests : [0]
  return [
    flagCard('SIMPLE', true),
    ...countCards({ BITPIX: -32, NAXIS: axes.length + 1, NAXIS1: 0 }),
    ...axes.map(([, length], index) => integerCard(`NAXIS${index + 2}`, length)),
    flagCard('GROUPS', true),
    ...countCards({ PCOUNT: format.parameters.length, GCOUNT: groupCount }),
    flagCard('EXTEND', true),
    ...cardsOf({ BSCALE: 1, BZERO: 0, BUNIT: 'UNCALIB' }),
    ...axes.flatMap(([name, , value, step, pixel = 1], index) =>
      Object.entries({ CTYPE: name, CRVAL: value, CDELT: step, CRPIX: pixel, CROTA: 0 }).flatMap(([key, entry]) =>
        cardsOf({ [key + (index + 2)]: entry }),
      ),
    ),
    ...format.parameters.flatMap((name, index) =>
      cardsOf({
        [`PTYPE${index + 1}`]: name,
        [`PSCAL${index + 1}`]: 1,
        [`PZERO${index + 1}`]: index === format.parameters.indexOf('DATE') ? format.day + JULIAN_DAY_OF_MJD_0 : 0,
      }),
    ),
    ...cardsOf({
      OBJECT: fields.length > 1 ? 'MULTI' : field.name,
      'DATE-OBS': dateOf(format.day),
      TELESCOP: contents.telescope,
      INSTRUME: contents.telescope,
      OBSERVER: contents.observer,
      EPOCH: epochOf(field),
      RADESYS: system,
      // pyuvdata reads this before RADESYS, and knows the systems only in lower case.
      PHSFRAME: system.toLowerCase(),
      OBSRA: raOf(asPointed(field)),
      OBSDEC: decOf(asPointed(field)),
      SPECSYS: specsysOf(contents),
      ...(rest > 0 && { RESTFREQ: rest }),
      SORTORD: 'TB',
      ORIGIN: 'recube',
    }),
    // AIPS takes the order from here.
    "HISTORY AIPS   SORT ORDER = 'TB'".padEnd(80),
  ]
}

type CellReader<Row> = TableColumn<Row>['cell']

function column<Row>(
  name: string,
  form: string,
  cell: CellReader<Row> | string | number,
  unit?: string,
): TableColumn<Row> {
  const [repeat, letter] = [Number(form.slice(0, -1)), form.slice(-1) as TableColumn<Row>['form']]
  return { name, form: letter, repeat, unit, cell: typeof cell === 'function' ? cell : () => cell }
}

/** Text of the customary width, or wider if a name needs it. */
const textForm = (names: readonly string[], minWidth: number): string =>
  `${names.reduce((widest, name) => Math.max(widest, toAscii(name).length), minWidth)}A`

function frequencyTable({ format: { bands: count, channels }, bands }: UvfitsContents): Buffer {
  const each =
    (value: (band: IfAxis) => number): CellReader<number> =>
    (row) =>
      bands.slice(row * count, (row + 1) * count).map(value)
  const columns = [
    column<number>('FRQSEL', '1J', (row) => row + 1),
    column(
      'IF FREQ',
      `${count}D`,
      each(({ frequency }) => frequency - bands[0].frequency),
      'HZ',
    ),
    column(
      'CH WIDTH',
      `${count}E`,
      each(({ step }) => step),
      'HZ',
    ),
    column(
      'TOTAL BANDWIDTH',
      `${count}E`,
      each(({ step }) => Math.abs(step) * channels),
      'HZ',
    ),
    column(
      'SIDEBAND',
      `${count}J`,
      each(({ step }) => (step < 0 ? -1 : 1)),
    ),
  ]
  return tableBytes('AIPS FQ', columns, [...Array(bands.length / count).keys()], countCards({ NO_IF: count }))
}

function antennaTable({ meta: { antennas }, format, stokes, bands, telescope, writestation }: UvfitsContents): Buffer {
  const names = antennas.map(({ name, station }) => (writestation ? station || name : name))
  const feeds = stokes.first <= -5 ? 'XY' : 'RL'
  const columns: TableColumn<number>[] = [
    column('ANNAME', textForm(names, 8), (id) => names[id]),
    column('STABXYZ', '3D', (id) => antennas[id].position, 'METERS'),
    column('ORBPARM', '0D', 0),
    column('NOSTA', '1J', (id) => id + 1),
    column('MNTSTA', '1J', 0),
    column('STAXOF', '1E', 0, 'METERS'),
    ...['A', 'B'].flatMap((feed, index) => [
      column<number>(`POLTY${feed}`, '1A', feeds[index]),
      column<number>(`POLA${feed}`, '1E', feeds[index] === 'Y' ? 90 : 0, 'DEGREES'),
      column<number>(`POLCAL${feed}`, '0E', 0),
    ]),
    column('DIAMETER', '1E', (id) => antennas[id].diameter, 'METERS'),
  ]
  const noon = (format.day + 0.5) * 86_400
  const cards = [
    ...cardsOf({
      ARRAYX: 0,
      ARRAYY: 0,
      ARRAYZ: 0,
      GSTIA0: turned(SIDEREAL_AT_J2000 + SIDEREAL_RATE * (format.day - MJD_OF_J2000)),
      DEGPDY: SIDEREAL_RATE,
      FREQ: bands[0].frequency,
      RDATE: dateOf(format.day),
      POLARX: 0,
      POLARY: 0,
      UT1UTC: 0,
      IATUTC: noon - utcFromAtomic(noon),
      DATUTC: 0,
      TIMSYS: 'UTC',
      ARRNAM: telescope,
      XYZHAND: 'RIGHT',
      FRAME: 'ITRF',
      POLTYPE: '',
    }),
    ...countCards({ NUMORB: 0, NOPCAL: 0, NO_IF: format.bands, FREQID: -1 }),
  ]
  return tableBytes('AIPS AN', columns, [...antennas.keys()], cards)
}

function sourceTable(contents: UvfitsContents): Buffer {
  const { meta, format, bands, fields } = contents
  const count = format.bands
  const of =
    (value: (field: Field) => number): CellReader<number> =>
    (id) =>
      value(fields[id])
  // With several setups a source has room for one rest frequency, so it is written only if they all agree.
  const restsOf = (id: number): number[] => {
    const rests = bands.map((band) => restFrequency(meta, fields[id], band))
    return count === bands.length ? rests : [new Set(rests).size === 1 ? rests[0] : 0]
  }
  const names = fields.map(({ name }) => name)
  const columns: TableColumn<number>[] = [
    column('ID. NO.', '1J', (id) => id + 1),
    column('SOURCE', textForm(names, 20), (id) => names[id]),
    column('QUAL', '1J', 0),
    column('CALCODE', '4A', ''),
    ...[...'IQUV'].map((stokes) => column<number>(`${stokes}FLUX`, `${count}E`, 0, 'JY')),
    column('FREQOFF', `${count}D`, 0, 'HZ'),
    column('BANDWIDTH', '1D', Math.abs(bands[0].step), 'HZ'),
    column('RAEPO', '1D', of(raOf), 'DEGREES'),
    column('DECEPO', '1D', of(decOf), 'DEGREES'),
    column('EPOCH', '1D', of(epochOf), 'YEARS'),
    column('RAAPP', '1D', of(raOf), 'DEGREES'),
    column('DECAPP', '1D', of(decOf), 'DEGREES'),
    column(
      'RAOBS',
      '1D',
      of((field) => raOf(asPointed(field))),
      'DEGREES',
    ),
    column(
      'DECOBS',
      '1D',
      of((field) => decOf(asPointed(field))),
      'DEGREES',
    ),
    column('LSRVEL', `${count}D`, 0, 'M/SEC'),
    column('RESTFREQ', `${count}D`, restsOf, 'HZ'),
    column('PMRA', '1D', 0, 'DEG/DAY'),
    column('PMDEC', '1D', 0, 'DEG/DAY'),
  ]
  // importuvfits takes the channels' frame from here, before SPECSYS.
  const VELTYP = specsysOf(contents).replace('LSRK', 'LSR')
  const cards = [...countCards({ NO_IF: count, FREQID: -1 }), ...cardsOf({ VELDEF: 'RADIO', VELTYP })]
  return tableBytes('AIPS SU', columns, [...fields.keys()], cards)
}

/** The extensions that follow the groups. */
export const tablesOf = (contents: UvfitsContents): Buffer =>
  Buffer.concat([
    frequencyTable(contents),
    antennaTable(contents),
    ...(contents.multisource ? [sourceTable(contents)] : []),
  ])
