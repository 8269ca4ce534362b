// Code can call a value's methods without naming anything outside itself. Most methods depend on the value alone, but
// some depend on the locale, the clock or the like. A trait is a sign, in a node's code or values, that it may call one
// of those.
import { freshRealm } from './realm.ts'

export type Trait =
  /** It may ask for the locale or the time zone. */
  | 'locale'
  /** It may hold a value of this kind. */
  | 'date'
  | 'error'
  | 'pooled bytes'
  /** It may take this member from a value. */
  | 'stack'
  | 'buffer'
  | 'constructor'
  | 'known constructor'

const NAMES: readonly (readonly [RegExp, Trait])[] = [
  [/^([\w.]+\.)?(toLocale\w+|localeCompare)$/, 'locale'],
  [/^Date(\.\w+)*$/, 'date'],
  [/^(\w*Error\.prototype|captureStackTrace|catch|allSettled)$/, 'error'],
  [/^Buffer\.(from|concat|of)$/, 'pooled bytes'],
  [/^stack$/, 'stack'],
  [/^(buffer|byteOffset|parent)$/, 'buffer'],
  [/^constructor$/, 'constructor'],
]

/** Combinations of traits that make a node uncacheable, each with the reason. */
const REFUSED: readonly (readonly [Trait[], string])[] = [
  [['constructor'], "a value's constructor, which cannot be followed"],
  [['date', 'known constructor'], 'a date and a constructor, which may read the clock'],
  [['error', 'stack'], "an error's stack, which depends on where the program is"],
  [['pooled bytes', 'buffer'], 'the buffer behind a small array, which Node may share with other data'],
]

/** @param name A member's name, a built-in's name, or any text that could be used as a member's name. */
export function traitOfName(name: unknown): Trait | undefined {
  return typeof name === 'string' ? NAMES.find(([pattern]) => pattern.test(name))?.[1] : undefined
}

/** What a node with these traits uses that cannot be keyed, and why. */
export function refusalFor(traits: ReadonlySet<Trait>): string | undefined {
  return REFUSED.find(([together]) => together.every((trait) => traits.has(trait)))?.[1]
}

/** The settings of this process that a node with these traits depends on. */
export function settingsFor(traits: ReadonlySet<Trait>): unknown[] {
  // The last bits of Math's functions differ between engines.
  const engine = [process.versions.v8.split('.', 2).join('.'), process.arch]
  if (!traits.has('locale') && !traits.has('date')) return engine
  const { locale, timeZone } = new freshRealm.Intl.DateTimeFormat().resolvedOptions()
  // A zone that is given by its offset, as in TZ=UTC+3, may have no name.
  const offsets = [0, 1.5e12].map((time) => new freshRealm.Date(time).getTimezoneOffset())
  return [...engine, locale, timeZone, ...offsets, process.versions.icu, process.versions.tz]
}
