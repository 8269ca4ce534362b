// The parameter fitspec of CASA's newer uvcontsub: line-free channels as text, or a fit for each field and window.

import { inspect } from 'node:util'
import { checkSyntax } from '../selection/syntax.ts'
import { HIGHEST_ORDER } from './fit.ts'

/** `chan` is the line-free channels, or '' for all. Without `fitorder`, the task's own holds. */
export interface WindowFit {
  readonly chan?: string
  readonly fitorder?: number
}

/** Fits by field, and within a field by window. A field with 'NONE' is left as it is. */
export type FitsByField = Readonly<Record<string, 'NONE' | Readonly<Record<string, WindowFit>>>>

/** Text for every file, a text for each, or fits by field. It is null for the older task, which takes fitspw. */
export type Fitspec = string | readonly string[] | FitsByField | null

const isTable = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value))

export const isByField = (fitspec: Fitspec): fitspec is FitsByField => isTable(fitspec)

const BY_FIELD = "{ '0': { '1,2': { chan: '0~80;160~239', fitorder: 1 } }, '1': 'NONE' }"

function checkWindowFit(spw: string, fit: unknown): WindowFit {
  if (!isTable(fit) || Object.keys(fit).some((key) => key !== 'chan' && key !== 'fitorder')) {
    throw new Error(`The entry for spw '${spw}' must hold only chan and fitorder, as in ${BY_FIELD}.`)
  }
  const { chan = '', fitorder } = fit
  if (typeof chan !== 'string' || /[:,]/.test(chan) || spw.includes(':') || spw.trim() === '') {
    throw new Error(`Give windows as the key and their channels as chan, as in ${BY_FIELD}.`)
  }
  checkSyntax('spw', spw)
  if (chan.trim() !== '') checkSyntax('spw', `*:${chan}`)
  if (fitorder === undefined) return { chan: chan.trim() }
  if (typeof fitorder === 'number' && Number.isInteger(fitorder) && fitorder >= 0 && fitorder <= HIGHEST_ORDER) {
    return { chan: chan.trim(), fitorder }
  }
  throw new Error(
    `The fitorder of spw '${spw}' is ${inspect(fitorder, { breakLength: Infinity })}: give a whole number from 0 to ${HIGHEST_ORDER}.`,
  )
}

export function parseFitspec(value: unknown): Fitspec {
  const checkText = (text: unknown): string => {
    if (typeof text !== 'string' && typeof text !== 'number') {
      throw new Error(`Give text such as '0:0~80;160~239', or fits by field, as in ${BY_FIELD}.`)
    }
    checkSyntax('spw', String(text))
    return String(text).trim()
  }
  if (value === null) return null
  if (Array.isArray(value)) return value.map(checkText)
  if (!isTable(value)) return checkText(value)
  if (Array.isArray(value.fields)) throw new Error('Give a cont.dat as fitspw.')
  const fields = Object.entries(value).map(([field, windows]) => {
    checkSyntax('field', field)
    if (typeof windows === 'string' && windows.trim().toUpperCase() === 'NONE') return [field, 'NONE']
    if (!isTable(windows)) throw new Error(`The entry for field '${field}' must be 'NONE' or as in ${BY_FIELD}.`)
    return [field, Object.fromEntries(Object.entries(windows).map(([spw, fit]) => [spw, checkWindowFit(spw, fit)]))]
  })
  return fields.length > 0 ? Object.fromEntries(fields) : ''
}
