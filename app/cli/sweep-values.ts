// Reads --sweep. A comma may part two values or belong to one, and where it could be either, the call is refused.
import { GraphError } from '../../graph/core/errors.ts'
import { resolveParams } from '../../graph/parameters/param.ts'
import { declaredParams, type SweepValues, usesOfParams, valueText } from '../explore/combinations.ts'

/** CASA's parameters in which a comma joins the parts of one selection. */
const SELECTION = /^(\w*(spw|field)|antenna|scan|intent|observation|array|correlation|timerange|uvrange|chans)$/
const QUANTITY = /^[+-]?[\d.]+(e[+-]?\d+)?\s*[a-z/]+$/i
const QUOTED = /^(?:'([^']*)'|"([^"]*)"|‘([^’]*)’|“([^”]*)”)/

const depthOf = (value: unknown): number => (Array.isArray(value) ? 1 + depthOf(value[0]) : 0)

/** Splits at the commas that are outside quotes and brackets. */
function piecesOf(text: string): string[] {
  const pieces = ['']
  let depth = 0
  for (let rest = text; rest !== ''; ) {
    // A quote counts only where a value starts, since 0.1" is an angle.
    const quoted = /(^|[,[{:])\s*$/.test(pieces[pieces.length - 1]) ? QUOTED.exec(rest)?.[0] : undefined
    const token = quoted ?? rest[0]
    rest = rest.slice(token.length)
    if (/^[[({]$/.test(token)) depth++
    if (/^[\])}]$/.test(token)) depth--
    if (token === ',' && depth === 0) pieces.push('')
    else pieces[pieces.length - 1] += token
  }
  return pieces.map((piece) => piece.trim())
}

const isQuoted = (piece: string): boolean => QUOTED.exec(piece)?.[0] === piece
const isBracketed = (piece: string): boolean => /^(\[.*\]|\{.*\})$/s.test(piece)

function unquote(piece: string): string {
  return isQuoted(piece) ? piece.slice(1, -1) : piece
}

function jsonList(text: string): unknown[] | undefined {
  try {
    return text.startsWith('[') ? JSON.parse(text) : undefined
  } catch {
    return undefined
  }
}

interface Swept {
  readonly name: string
  readonly byDefault: unknown
  readonly isSelection: boolean
  readonly isRepeated: boolean
}

/** The values in one --sweep, as the text that --set would be given. */
function valuesIn(text: string, { name, byDefault, isSelection, isRepeated }: Swept): string[] {
  const json = jsonList(text)
  if (json && depthOf(json) > depthOf(byDefault)) return json.map(valueText)
  let pieces = piecesOf(text)
  const isList = pieces.length === 1 && /^\[.*\]$/s.test(text) && !Array.isArray(byDefault)
  if (isList) pieces = piecesOf(text.slice(1, -1))
  if (pieces.includes('') && !(isRepeated && text === '')) {
    throw new GraphError(`--sweep ${name}=${text} has an empty value. Take out the stray comma, or write it as "".`)
  }
  const isPlain = (piece: string): boolean =>
    isQuoted(piece) ||
    isBracketed(piece) ||
    (!isSelection &&
      (QUANTITY.test(piece) || (!isRepeated && !/[:~;]/.test(piece) && !String(byDefault).includes(','))))
  const areApart =
    typeof byDefault === 'object'
      ? pieces.every(isBracketed) || (!isRepeated && pieces.every((piece) => isQuoted(piece) && piece.includes(',')))
      : typeof byDefault !== 'string' || pieces.every(isPlain)
  if (areApart || pieces.length === 1) return pieces.map(unquote)
  if (isRepeated && !isList) return [text]
  const [one, several] =
    typeof byDefault === 'object'
      ? [`[${pieces}]`, pieces.map((piece) => `[${piece}]`).join()]
      : [JSON.stringify([pieces.map(unquote).join()]), JSON.stringify(pieces.map(unquote))]
  throw new GraphError(
    `--sweep ${name}=${text} could be one value or ${pieces.length}, since a value of ${name} may hold commas. ` +
      `Give each value its own --sweep ${name}=..., or write --sweep '${name}=${several}' for ${pieces.length} ` +
      `values and --sweep '${name}=${one}' for one.`,
  )
}

/** @param given The name and the text of each --sweep. */
export function readSweeps(given: readonly (readonly [string, string])[], targets: unknown): SweepValues {
  const declared = declaredParams(targets)
  const defaults = resolveParams(declared, {})
  const uses = usesOfParams(targets)
  const lists = [...new Set(given.map(([name]) => name))].map((name) => {
    // This refuses a name that the graph does not have, as --set does.
    resolveParams(declared, { [name]: null })
    const texts = given.filter(([other]) => other === name).map(([, text]) => text.trim())
    const isSelection = uses.some((use) => use.name === name && SELECTION.test(use.parameter))
    const swept = { name, byDefault: defaults.get(name), isSelection, isRepeated: texts.length > 1 }
    return [name, texts.flatMap((text) => valuesIn(text, swept))]
  })
  return Object.fromEntries(lists)
}
