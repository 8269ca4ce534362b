// The words that pixel units are made of, and their other spellings.

/** A word stands for 10^`power` x `size` of `base`. */
export interface UnitWord {
  readonly name: string
  readonly base: string
  readonly power: number
  readonly size: number
}

const PREFIXES: Readonly<Record<string, number>> = { n: -9, u: -6, m: -3, c: -2, '': 0, k: 3, M: 6, G: 9, T: 12 }

const prefixed = (base: string, prefixes: string): UnitWord[] =>
  ['', ...prefixes].map((prefix) => ({ name: prefix + base, base, power: PREFIXES[prefix], size: 1 }))

const angle = (name: string, arcsec: number): UnitWord => ({ name, base: 'arcsec', power: 0, size: arcsec })

const RADIAN = 648_000 / Math.PI

/** astropy and CASA both know each of these names. */
export const UNIT_NAMES: readonly UnitWord[] = [
  ...prefixed('Jy', 'numkMG'),
  ...prefixed('K', 'um'),
  ...prefixed('m', 'umck'),
  ...prefixed('Hz', 'kMGT'),
  ...['s', 'beam', 'pixel', 'sr', 'W', 'erg', 'pc', 'count', 'adu', '%'].flatMap((name) => prefixed(name, '')),
  angle('mas', 1e-3),
  angle('arcsec', 1),
  angle('arcmin', 60),
  angle('deg', 3600),
  angle('rad', RADIAN),
]

/** A steradian in square arcseconds. */
export const STERADIAN = RADIAN * RADIAN

const SPELLINGS: Readonly<Record<string, string>> = {
  Jy: 'jansky janskys janskies',
  mJy: 'millijy millijansky',
  uJy: 'microjy microjansky mujy',
  K: 'kelvin kelvins',
  beam: 'bm beams',
  pixel: 'pix px pixels',
  sr: 'ster sterad steradian',
  m: 'meter meters metre metres',
  s: 'sec second seconds',
  Hz: 'hertz',
  deg: 'degree degrees',
  rad: 'radian radians',
  count: 'ct counts',
  '%': 'percent',
}

const named = (name: string): UnitWord | undefined => UNIT_NAMES.find((known) => known.name === name)

/**
 * Finds a word's unit. Case is ignored, except in an 'M' or 'm' that could be mega or milli, so 'MJY' and 'MK' are
 * unknown.
 */
export function findUnitName(word: string): UnitWord | undefined {
  const lower = word.toLowerCase()
  const standard = Object.keys(SPELLINGS).find((name) => SPELLINGS[name].split(' ').includes(lower))
  if (standard) return named(standard)
  const matches = UNIT_NAMES.filter(({ name }) => name.toLowerCase() === lower)
  if (!/^m(jy|k|m)$/.test(lower)) return matches[0]
  return word === word.toUpperCase() ? undefined : matches.find(({ name }) => name[0] === word[0])
}
