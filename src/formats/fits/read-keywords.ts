// What images and UVFITS both state, in each spelling that programs have given it: frames, lines and dates.
import { HERTZ } from '../../image/files/spectral-axis.ts'
import { type FrequencyFrame, SPEED_OF_LIGHT } from '../../sky/spectral/axis.ts'
import { DAY_SECONDS, MJD_OF_1970 } from '../../sky/time.ts'
import { type FitsHeader, splitNumber } from './read-header.ts'
import { FRAMES, RADIO_CODE } from './write-spectral.ts'

const firstText = (header: FitsHeader, keywords: readonly string[]): string | undefined =>
  keywords.map((keyword) => header.text(keyword)?.toUpperCase()).find(Boolean)

/** Programs write 0, or worse, where they know no equinox. */
export const isEquinox = (year: number): boolean => year >= 1800 && year <= 2200

/** The year in 2000, '2000.0', 'J2000' or 'FK5 J2000'. */
function yearOf(written = ''): number | undefined {
  const year = splitNumber(written.replace(/^(FK[45])?[\s,]*[JB]?/, ''))?.value ?? 0
  return isEquinox(year) ? year : undefined
}

/** The system of right ascension and declination, and its equinox, as far as the header states them. */
export interface SkySystem {
  readonly system?: string
  readonly equinox?: number
}

export function skySystemOf(header: FitsHeader): SkySystem {
  const named = firstText(header, ['RADESYS', 'RADECSYS', 'PHSFRAME'])
  // Either kind of keyword is found with the other's value, as in RADESYS = 'J2000' and EQUINOX = 'ICRS'.
  const texts = [named, ...['EQUINOX', 'EPOCH'].map((keyword) => header.text(keyword)?.toUpperCase())]
  const known = texts.map((text) => /^(ICR[SF]|FK[45](?!-))/.exec(text ?? '')?.[1].replace('ICRF', 'ICRS'))
  const isOther = named !== undefined && !known[0] && !yearOf(named)
  return { system: isOther ? named : known.find(Boolean), equinox: texts.map(yearOf).find(Boolean) }
}

/** CASA's name for it, or undefined if recube has no such frame. With nothing stated it is J2000. */
export function skyFrameOf({ system, equinox }: SkySystem): string | undefined {
  const isOf = (year: number): boolean => Math.abs((equinox ?? year) - year) < 0.01
  if (system === 'ICRS') return 'ICRS'
  if ((system ?? 'FK5') === 'FK5' && isOf(2000)) return 'J2000'
  if ((system ?? 'FK4') !== 'FK4') return undefined
  if (isOf(1950)) return 'B1950'
  return isOf(1979.9) ? 'B1950_VLA' : undefined
}

export const describeSkySystem = ({ system, equinox }: SkySystem): string =>
  [system && `in ${system}`, equinox && `of the equinox ${equinox}`].filter(Boolean).join(', ')

const FRAME_NAMES = Object.keys(FRAMES) as FrequencyFrame[]

/** The standard's names, CASA's own, and those that end the type of an AIPS axis. */
const FREQUENCY_FRAMES: ReadonlyMap<string, FrequencyFrame> = new Map([
  ...FRAME_NAMES.flatMap((frame) => {
    const [system] = FRAMES[frame]
    return system ? [system, frame].map((name) => [name, frame] as const) : []
  }),
  ...(['HEL', 'HELIO', 'HELIOCEN', 'BAR'] as const).map((name) => [name, 'BARY'] as const),
  ...(['OBS', 'TOP'] as const).map((name) => [name, 'TOPO'] as const),
  ['LSR', 'LSRK'],
  ['LSR-K', 'LSRK'],
  ['LSD', 'LSRD'],
  ['SOU', 'REST'],
  ['GAL', 'GALACTO'],
])

/** A name may be spelt out beyond its eight letters, as 'BARYCENTRIC' is. */
export const frequencyFrameNamed = (name = ''): FrequencyFrame | undefined =>
  FREQUENCY_FRAMES.get(name.toUpperCase().slice(0, 8))

/** AIPS's code for the frame and the convention of velocities, or 0. */
export const velrefOf = (header: FitsHeader): number => header.optionalNumber('VELREF') ?? 0

/** From SPECSYS, or else VELREF, or else the end of the axis's type, as in 'VELO-LSR'. */
export function frequencyFrameOf(header: FitsHeader, type = ''): FrequencyFrame | undefined {
  const code = velrefOf(header) % RADIO_CODE
  return (
    frequencyFrameNamed(header.text('SPECSYS')) ??
    FRAME_NAMES.find((frame) => FRAMES[frame][1] === code) ??
    frequencyFrameNamed(header.text('VELREF')) ??
    frequencyFrameNamed(type.split('-').at(-1))
  )
}

/** In Hz. No observable line is lower, so a smaller number must be a placeholder, or be in some other unit. */
const MIN_REST_FREQUENCY = 1e6

/** In Hz, or undefined if the header gives none that can be used. */
export function restFrequencyOf(header: FitsHeader): number | undefined {
  const frequencies = ['RESTFRQ', 'RESTFREQ', 'FREQ0'].map((keyword) => {
    const { value = 0, unit = '' } = splitNumber(header.text(keyword) ?? '') ?? {}
    return value * (HERTZ.get(unit.toLowerCase() || 'hz') ?? 0)
  })
  const wavelength = header.optionalNumber('RESTWAV')
  return [...frequencies, wavelength ? SPEED_OF_LIGHT / wavelength : 0].find((hertz) => hertz >= MIN_REST_FREQUENCY)
}

const MONTHS = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC']
const YEAR_FIRST = /^(?<year>\d{4})[-/.]?(?<month>\d\d|\d(?=\D)|[A-Z]{3})[-/.]?(?<day>\d\d?)/
/** The standard's older form, DD/MM/YY, and GILDAS's 25-MAY-2016. */
const DAY_FIRST = /^(?<day>\d\d?)[-/. ] ?(?<month>\d\d?|[A-Z]{3})[-/. ](?<year>\d{4}|\d\d)/
/** Miriad's 09JUN18. */
const MIRIAD_DATE = /^(?<year>\d\d)(?<month>[A-Z]{3})(?<day>\d\d)(?!\d)/

/** A date, with or without a time, in seconds since MJD 0. It is undefined if the text holds none. */
export function parseDate(written = ''): number | undefined {
  const text = written.toUpperCase()
  const found = YEAR_FIRST.exec(text) ?? DAY_FIRST.exec(text) ?? MIRIAD_DATE.exec(text)
  if (!found?.groups) return undefined
  const [year, day] = [Number(found.groups.year), Number(found.groups.day)]
  const month = MONTHS.indexOf(found.groups.month) + 1 || Number(found.groups.month)
  if (!(month >= 1 && month <= 12 && day >= 1 && day <= 31)) return undefined
  // The standard puts every year of two digits before 2000, but programs went on writing them.
  const century = year >= 100 ? 0 : year < 50 ? 2000 : 1900
  const clock = /^[T/ :_]+(\d\d?):(\d\d)(?::(\d+\.?\d*))?/.exec(text.slice(found[0].length)) ?? []
  const [hours, minutes, seconds] = [1, 2, 3].map((part) => Number(clock[part] ?? 0))
  return Date.UTC(century + year, month - 1, day, hours, minutes) / 1000 + MJD_OF_1970 * DAY_SECONDS + seconds
}

/** When the observation was made, in seconds since MJD 0. */
export function observationTimeOf(header: FitsHeader): number | undefined {
  const days = header.optionalNumber('MJD-OBS')
  return parseDate(firstText(header, ['DATE-OBS', 'DATE_OBS', 'DATEOBS'])) ?? (days && days * DAY_SECONDS)
}
