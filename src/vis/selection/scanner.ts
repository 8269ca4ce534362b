import { ParameterError } from '../../errors.ts'
import { plainText } from '../../units/quantity.ts'

/** Reads a selection from left to right. Spaces between its parts do not count. */
export class Scanner {
  readonly text: string
  private readonly examples: string
  private place = 0

  /** `examples` ends the message of a syntax error. */
  constructor(text: string, examples: string) {
    this.text = plainText(text).replace(/[\u02dc\u223c\uff5e]/g, '~')
    this.examples = examples
  }

  /** Takes what comes next, if it matches. */
  take(pattern: RegExp | string): string | undefined {
    if (this.text[this.place] === ' ') this.place++
    const rest = this.text.slice(this.place)
    const found =
      typeof pattern === 'string'
        ? rest.startsWith(pattern) && pattern
        : new RegExp(`^(?:${pattern.source})`, pattern.flags).exec(rest)?.[0]
    if (!found) return undefined
    this.place += found.length
    return found
  }

  sees(pattern: RegExp | string): boolean {
    const start = this.place
    const found = this.take(pattern)
    this.place = start
    return found !== undefined
  }

  expect(pattern: RegExp | string, wanted: string): string {
    return this.take(pattern) ?? this.fail(wanted)
  }

  /** One item or more, with `separator` between them. */
  list<Item>(separator: RegExp | string, item: () => Item): Item[] {
    const items = [item()]
    while (this.take(separator)) items.push(item())
    return items
  }

  /** The whole text as a list; none if it is empty. */
  all<Item>(separator: RegExp | string, item: () => Item, wanted = 'a comma or the end'): Item[] {
    if (this.text === '') return []
    const items = this.list(separator, item)
    if (this.place < this.text.length) this.fail(wanted)
    return items
  }

  /** What `read` gives, and the text that it took. */
  quoting<Item>(read: () => Item): Item & { readonly text: string } {
    const start = this.place
    return { ...read(), text: this.text.slice(start, this.place).trim() }
  }

  fail(wanted: string): never {
    const before = this.text.slice(0, this.place).trim()
    const where = before === '' ? 'at the start' : `after '${before}'`
    const found =
      this.place < this.text.length ? `character ${this.place + 1} is '${this.text[this.place]}'` : 'it ends'
    throw new ParameterError(`It needs ${wanted} ${where}, but ${found}. Write it like ${this.examples}.`)
  }
}

/** For messages: a long list is cut short. */
export function listed(items: readonly string[]): string {
  const max = 30
  if (items.length === 0) return 'none'
  return items.slice(0, max).join(', ') + (items.length > max ? ` and ${items.length - max} more` : '')
}
