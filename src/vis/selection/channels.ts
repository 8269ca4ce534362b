import { ParameterError } from '../../errors.ts'
import { Scanner } from './scanner.ts'
import { type IdSpan, inSpan, readSpan } from './terms.ts'

export function parseChannels(text: string): (IdSpan & { text: string })[] {
  const scanner = new Scanner(text, "'20~110', '3,5;7~9' or '>=5'")
  return scanner.all(/[,;]/, () => scanner.quoting(() => readSpan(scanner)))
}

/** The planes that an image task's `chans` picks out of `count`, sorted. A range stops at the last plane. */
export function selectChannels(text: string, count: number): number[] {
  const spans = parseChannels(text)
  const empty = spans.find(({ first, last }) => first > Math.min(last, count - 1))
  if (empty) throw new ParameterError(`No channel matches '${empty.text}'. The image has channels 0~${count - 1}.`)
  const planes = Array.from({ length: count }, (_, plane) => plane)
  return planes.filter((plane) => spans.length === 0 || spans.some((span) => inSpan(span, plane)))
}
