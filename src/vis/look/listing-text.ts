// A listing as text for a terminal or a file.
import { formatIds } from '../selection/ranges.ts'
import type { Listing } from './listing.ts'

/** Text from a file, with anything that could end a line or steer a terminal written as an escape. */
export const printable = (text: string): string =>
  text.replace(
    /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )

/** A title that starts with > has its column set to the right. */
function section<Row>(
  title: string,
  rows: readonly Row[],
  columns: Record<string, (row: Row) => string | number>,
): string[] {
  const laidOut = Object.entries(columns).map(([heading, cellOf]) => {
    const cells = [heading.replace(/^>/, ''), ...rows.map((row) => printable(String(cellOf(row))))]
    const width = cells.reduce((most, { length }) => Math.max(most, length), 0)
    return cells.map((cell) => (heading.startsWith('>') ? cell.padStart(width) : cell.padEnd(width)))
  })
  const lines = laidOut[0].map((_, line) => `  ${laidOut.map((cells) => cells[line]).join('  ')}`.trimEnd())
  return ['', `${title}: ${rows.length}`, ...lines]
}

/** Rounded before it is divided up, so that the seconds never read 60. */
function sexagesimal(value: number, decimals: number, mark: string, turn = Infinity): string {
  const [seconds, fraction] = Math.abs(value * 3600)
    .toFixed(decimals)
    .split('.')
  const whole = Number(seconds)
  const parts = [Math.floor(whole / 3600) % turn, Math.floor(whole / 60) % 60, whole % 60]
  return `${parts.map((part) => String(part).padStart(2, '0')).join(mark)}.${fraction}`
}

const moment = (iso: string): string => iso.slice(0, -1).replace('T', ' ')
const megahertz = (hertz: number): string => (hertz / 1e6).toFixed(4)
const COLUMNS = { data: 'DATA', corrected: 'CORRECTED_DATA', model: 'MODEL_DATA' } as const

/** @param verbose False leaves out the scans and the antennas' positions. */
export function listingLines(listing: Listing, verbose = true): string[] {
  const { name, rows, columns, begin, end, elapsed, antennas } = listing
  const scans = section('Scans', listing.scans, {
    '>ObsID': ({ observation }) => observation,
    '>Array': ({ array }) => array,
    'Timerange (UTC)': (scan) => `${moment(scan.begin)} - ${scan.end.slice(-13, -1)}`,
    '>Scan': ({ scan }) => scan,
    '>FldId': ({ field }) => field,
    FieldName: ({ fieldName }) => fieldName,
    '>nRows': (scan) => scan.rows,
    SpwIds: ({ spws }) => formatIds(spws).join(),
    'Interval(s)': ({ intervals }) => {
      const shown = intervals.map((seconds) => Number(seconds.toPrecision(3)))
      return new Set(shown).size === 1 ? shown[0] : shown.join()
    },
    ScanIntent: ({ intents }) => intents.join(),
  })
  const positions = {
    '>Distance(m)': ({ distance }) => distance.toFixed(1),
    '>ITRF x(m)': ({ position }) => position[0].toFixed(3),
    '>y(m)': ({ position }) => position[1].toFixed(3),
    '>z(m)': ({ position }) => position[2].toFixed(3),
  } satisfies Record<string, (antenna: Listing['antennas'][number]) => string>
  return [
    `${printable(name)}: ${rows} rows of ${columns.map((column) => COLUMNS[column]).join(', ') || 'no data column'}`,
    `Observed from ${moment(begin)} to ${moment(end)} (UTC), ${elapsed} seconds`,
    ...section('Observations', listing.observations, {
      '>ID': ({ id }) => id,
      Telescope: ({ telescope }) => telescope,
      Observer: ({ observer }) => observer,
      Project: ({ project }) => project,
    }),
    ...(verbose ? scans : []),
    ...section('Fields', listing.fields, {
      '>ID': ({ id }) => id,
      Code: ({ code }) => code,
      Name: (field) => field.name,
      RA: ({ ra }) => (ra === null ? '' : sexagesimal(ra / 15, 6, ':', 24)),
      Decl: ({ dec }) => (dec === null ? '' : (dec < 0 ? '-' : '+') + sexagesimal(dec, 5, '.')),
      Epoch: ({ frame }) => frame,
      '>SrcId': ({ source }) => source,
      '>nRows': (field) => field.rows,
    }),
    ...section('Spectral windows', listing.spws, {
      '>SpwID': ({ id }) => id,
      Name: (window) => window.name,
      '>#Chans': ({ nchan }) => nchan,
      Frame: ({ frame }) => frame,
      '>Ch0(MHz)': ({ firstFrequency }) => megahertz(firstFrequency),
      '>ChanWid(kHz)': ({ channelWidth }) => (channelWidth / 1e3).toFixed(3),
      '>TotBW(kHz)': ({ bandwidth }) => (bandwidth / 1e3).toFixed(1),
      '>CtrFreq(MHz)': ({ centreFrequency }) => megahertz(centreFrequency),
      '>BBC': ({ baseband }) => baseband ?? '',
      Corrs: ({ correlations }) => correlations.join(' '),
      'RestFreq(MHz)': ({ restFrequencies }) => restFrequencies.map(megahertz).join(),
    }),
    ...section('Antennas', antennas, {
      '>ID': ({ id }) => id,
      Name: (antenna) => antenna.name,
      Station: ({ station }) => station,
      '>Diam(m)': ({ diameter }) => diameter.toFixed(1),
      ...(verbose ? positions : {}),
    }),
  ]
}
