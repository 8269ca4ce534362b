import { ParameterError } from '../../errors.ts'
import { DAY_SECONDS, MJD_OF_1970 } from '../../sky/time.ts'
import { Scanner } from './scanner.ts'

/** In seconds. A time stamp near 5e9 is rounded to a microsecond, and may have been more than once. */
const ROUNDING = 1e-5

interface WrittenTime {
  /** The MJD, if a date was given. */
  readonly day?: number
  readonly seconds: number
}

type TimeTerm = { readonly text: string } & (
  | { readonly kind: 'at' | 'before' | 'after'; readonly from: WrittenTime }
  | { readonly kind: 'range'; readonly from: WrittenTime; readonly to: WrittenTime; readonly isPadded: boolean }
  | { readonly kind: 'lasting'; readonly from: WrittenTime; readonly seconds: number }
)

/** CASA reads '10:30' as minutes and seconds, which is seldom what was meant, so all three parts are needed. */
function readClock(scanner: Scanner, maxHours: number): number {
  const part = (pattern: RegExp, wanted: string, max: number): number => {
    const value = Number(scanner.expect(pattern, wanted))
    if (value > max) throw new ParameterError(`A time cannot have ${value} ${wanted}. The max is ${max}.`)
    return value
  }
  const hours = part(/\d+/, 'hours', maxHours)
  scanner.expect(':', "':' and minutes")
  const minutes = part(/\d+/, 'minutes', 60)
  scanner.expect(':', "':' and seconds")
  return 3600 * hours + 60 * minutes + part(/\d+\.?\d*/, 'seconds', 60)
}

function readDay(scanner: Scanner): number | undefined {
  if (scanner.take('*/*/*/') || !scanner.sees(/\d+[/-]/)) return undefined
  const year = scanner.expect(/\d{4}/, 'a year of four digits')
  const [month, day] = ['a month', 'a day'].map((wanted) => {
    scanner.expect(/[/-]/, `'/' and ${wanted}`)
    return Number(scanner.expect(/\d\d?/, `${wanted} in digits`))
  })
  const date = new Date(Date.UTC(Number(year), month - 1, day))
  if (date.getUTCMonth() !== month - 1) throw new ParameterError(`There is no date ${year}/${month}/${day}.`)
  if (!scanner.sees(/\d/)) scanner.expect(/[/T]/, "'/' and a time of day")
  return date.getTime() / 1000 / DAY_SECONDS + MJD_OF_1970
}

const readMoment = (scanner: Scanner): WrittenTime => ({ day: readDay(scanner), seconds: readClock(scanner, 24) })

export function parseTimes(text: string): TimeTerm[] {
  const scanner = new Scanner(text, "'09:14:00~09:54:00', '2022/01/21/09:14:00+00:10:00' or '>09:14:00'")
  return scanner.all(',', () =>
    scanner.quoting(() => {
      const opening = scanner.take(/[<>]=?|\[/)?.[0]
      const from = readMoment(scanner)
      if (opening === '<' || opening === '>') return { kind: opening === '<' ? 'before' : 'after', from } as const
      if (!opening && scanner.take('+')) return { kind: 'lasting', from, seconds: readClock(scanner, 99_999) } as const
      if (!opening && !scanner.sees('~')) return { kind: 'at', from } as const
      scanner.expect('~', "a '~'")
      const to = readMoment(scanner)
      if (opening) scanner.expect(']', "a ']'")
      return { kind: 'range', from, to, isPadded: opening !== undefined } as const
    }),
  )
}

/** UTC seconds since MJD 0, as `timerange` takes them. */
export function formatTime(time: number): string {
  const stamp = new Date(Math.round(1000 * (time - MJD_OF_1970 * DAY_SECONDS))).toJSON() ?? String(time)
  return stamp.replace(/[-T]/g, '/').replace(/(?:\.000)?Z/, '')
}

function spanOf(term: TimeTerm, firstDay: number, exposure: number): [number, number] {
  const day = term.from.day ?? firstDay
  const from = day * DAY_SECONDS + term.from.seconds
  switch (term.kind) {
    case 'at':
      return [from - exposure / 2, from + exposure / 2]
    case 'before':
      return [Number.NEGATIVE_INFINITY, from]
    case 'after':
      return [from, Number.POSITIVE_INFINITY]
    case 'lasting':
      return [from, from + term.seconds]
    case 'range': {
      const to = (term.to.day ?? day) * DAY_SECONDS + term.to.seconds
      if (to < from) {
        throw new ParameterError(`The range '${term.text}' runs backwards. If it passes midnight, give both dates.`)
      }
      const padding = term.isPadded ? exposure / 2 : 0
      return [from - padding, to + padding]
    }
  }
}

export interface Times {
  has(time: number): boolean
  /** The date that was taken for times that have none, if there are any. */
  readonly assumedDate?: string
}

/** CASA's `timerange`. The first row that is otherwise selected gives the date, and the length of an integration. */
export function selectTimes(text: string, first: { readonly time: number; readonly exposure: number }): Times {
  const terms = parseTimes(text)
  const spans = terms.map((term) => spanOf(term, Math.floor(first.time / DAY_SECONDS), first.exposure))
  return {
    has: (time) => spans.length === 0 || spans.some(([from, to]) => time >= from - ROUNDING && time <= to + ROUNDING),
    assumedDate: terms.some(({ from }) => from.day === undefined) ? formatTime(first.time).slice(0, 10) : undefined,
  }
}
