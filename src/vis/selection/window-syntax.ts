import { ParameterError } from '../../errors.ts'
import { parseQuantity } from '../../units/quantity.ts'
import { Scanner } from './scanner.ts'
import { EVERYTHING, type IdSpan, type IdTerm, NUMBER, readSpan, readTerm } from './terms.ts'

/** In Hz, in the frame of the data. */
export interface FrequencySpan {
  readonly low: number
  readonly high: number
}

export type ChannelTerm = (IdSpan | FrequencySpan) & {
  readonly step: { readonly channels: number } | { readonly hertz: number }
  readonly text: string
}

export interface WindowTerm {
  readonly windows: IdTerm | FrequencySpan
  /** An empty list means every channel. */
  readonly channels: readonly ChannelTerm[]
  readonly text: string
}

const UNIT = /[kmgt]?hz/i
const STARTS_FREQUENCY = new RegExp(
  `[<>]? ?${NUMBER.source} ?(?:~ ?${NUMBER.source} ?)?${UNIT.source}(?= ?(?:[~,;:^]|$))`,
  'i',
)

const hertz = (number: string, unit: string): number => parseQuantity(number + unit, ['frequency']).value

/** '230.5~230.6GHz', '230500MHz~230.6GHz', '230.5GHz' or '>230GHz'. */
function readFrequencies(scanner: Scanner): FrequencySpan {
  const bound = scanner.take(/[<>]/)
  const [first, firstUnit] = [scanner.expect(NUMBER, 'a number'), scanner.take(UNIT)]
  const last = !bound && scanner.take('~') ? scanner.expect(NUMBER, 'a number') : undefined
  const unit = (last ? undefined : firstUnit) ?? scanner.expect(UNIT, 'a unit such as GHz')
  const ends = [hertz(first, firstUnit ?? unit), hertz(last ?? first, unit)]
  return {
    low: bound === '<' ? 0 : Math.min(...ends),
    high: bound === '>' ? Number.POSITIVE_INFINITY : Math.max(...ends),
  }
}

function readStep(scanner: Scanner): ChannelTerm['step'] {
  if (!scanner.take('^')) return { channels: 1 }
  if (scanner.sees(STARTS_FREQUENCY))
    return { hertz: hertz(scanner.expect(NUMBER, 'a step'), scanner.expect(UNIT, 'a unit')) }
  return { channels: Number(scanner.expect(/0*[1-9]\d*/, 'a step of 1 or more')) }
}

function readChannels(scanner: Scanner): ChannelTerm {
  if (scanner.sees(/[^,;]*m\/s/i)) {
    throw new ParameterError(
      "Channels cannot be selected by velocity. Give channels or frequencies, as in '0:5~9' or '0:230.5~230.6GHz'.",
    )
  }
  return scanner.quoting(() => {
    const read = scanner.sees(STARTS_FREQUENCY) ? readFrequencies : readSpan
    const span = scanner.sees('^') ? EVERYTHING : read(scanner)
    return { ...span, step: readStep(scanner) }
  })
}

export function parseWindows(text: string): WindowTerm[] {
  const scanner = new Scanner(text, "'0', '0~3', '0:5~60;70~90,1' or '*:230.5~230.6GHz'")
  return scanner.all(/[,;]/, () =>
    scanner.quoting(() => ({
      windows: scanner.sees(STARTS_FREQUENCY) ? readFrequencies(scanner) : readTerm(scanner, ',:;'),
      channels: scanner.take(':') ? scanner.list(';', () => readChannels(scanner)) : [],
    })),
  )
}
