// The table of a graph's calls.
import { inspect } from 'node:util'
import { type Handle, isHandle, mapHandles, nameOf, originOf } from '../../graph/core/handle.ts'
import { isRecord } from '../../graph/core/keys.ts'
import { publicName } from '../../graph/core/task.ts'
import { taskOf } from '../../graph/define-task.ts'
import { showParameter } from '../../graph/history/lineage.ts'
import { registry } from '../../graph/registry.ts'
import { formatContDat, isContDat } from '../../src/vis/contsub/cont-dat.ts'
import type { GraphCalls, NumberedCall } from './calls.ts'
import { type Html, type HtmlContent, html, joined, table } from './html.ts'

/** Brackets the place of a link in a value's text. In the user's own text it would have been escaped. */
const MARK = '\0'

export const callLink = ({ name, number }: NumberedCall, text: string = name): Html =>
  html`<a href="#call-${number}">${text} #${number}</a>`

/** Whether it is what a user could have written in its place, unlike an image or a table. */
const isWritable = (value: unknown): boolean =>
  Array.isArray(value) ? value.every(isWritable) : value !== undefined && Object(value) !== value

function handleLink(calls: GraphCalls, handle: Handle): HtmlContent {
  const call = calls.of(handle)
  if (!call) return nameOf(handle)
  return callLink(call, nameOf(handle).startsWith(call.name) ? nameOf(handle) : call.name)
}

/** Line-free frequencies as text. Undefined for any other value. */
function rangesOf(value: unknown): string | undefined {
  if (!isContDat(value) || !value.fields.every((field) => field?.windows)) return undefined
  return formatContDat(value).trim().replace(/\n+/g, '; ')
}

/** A value as it would be written, with a link for each image or table in it, and after it to what computed the rest. */
function valueCell(calls: GraphCalls, written: unknown, spell?: (value: unknown) => unknown): HtmlContent {
  const [linked, computed]: Handle[][] = [[], []]
  const shown = mapHandles(written, (handle) => {
    const whole = calls.resolve(handle)
    const value = spell?.(whole) ?? whole
    if (originOf(handle).kind === 'param') return value
    if (isWritable(value)) return computed.push(handle) && value
    const at = linked.push(handle) - 1
    return { [inspect.custom]: () => MARK + at + MARK }
  })
  const parts = showParameter(shown).split(MARK)
  return [
    parts.map((part, at) => (at % 2 === 1 ? handleLink(calls, linked[Number(part)]) : part)),
    from(calls, computed),
  ]
}

function from(calls: GraphCalls, handles: readonly Handle[]): HtmlContent {
  const sources = [...new Set(handles.flatMap((handle) => calls.of(handle) ?? []))]
  return sources.length > 0 && html` <span class="aside">from ${joined(sources.map((call) => callLink(call)))}</span>`
}

/** Those that were written, and then the defaults and presets that shape the result, as a file's HISTORY lists them. */
function parameterCells(calls: GraphCalls, call: NumberedCall): HtmlContent[] {
  const { name, options, handles } = call
  const own = handles.filter((handle) => publicName(taskOf(handle)) === name)
  const canonical = new Map(own.flatMap((handle) => calls.run.history.parametersOf(handle)))
  const cellOf = (key: string, written: unknown): HtmlContent => {
    // A task may say which channels the frequencies came to.
    const channels = isHandle(written) && isWritable(canonical.get(key)) ? canonical.get(key) : undefined
    return valueCell(calls, written, (value) => rangesOf(value) && (channels ?? rangesOf(value)))
  }
  const known = registry.get(name)?.parameters ?? {}
  const defaults = [...canonical].filter(([key, value]) => key in known && !(key in options) && isWritable(value))
  return [
    ...Object.entries(options).map(([key, written]) => html`<span><b>${key}</b>: ${cellOf(key, written)}</span>`),
    ...defaults.map(([key, value]) => html`<span class="aside">${key}: ${showParameter(value)}</span>`),
  ]
}

/** A whole clean, which some tasks take, is one link rather than one for each of its products. */
function inputCell(calls: GraphCalls, input: unknown): HtmlContent {
  if (!isRecord(input) || isHandle(input)) return valueCell(calls, input)
  const given = Object.entries(input).filter(([, part]) => part !== undefined)
  const makers = new Set(
    given.map(([name, part]) => isHandle(part) && nameOf(part).endsWith(`.${name}`) && calls.of(part)),
  )
  const [whole] = makers.size === 1 && given.length > 1 ? makers : []
  return whole ? callLink(whole) : valueCell(calls, Object.fromEntries(given))
}

/** @param titles What to say after a call's name, such as the name of a clean. */
export const callTable = (calls: GraphCalls, titles: ReadonlyMap<NumberedCall, string>): HtmlContent =>
  table(calls.all, {
    '#': ({ number }) => html`<a id="call-${number}">${number}</a>`,
    Call: (call) => [call.name, titles.has(call) && html`<div class="aside">${titles.get(call)}</div>`],
    Input: ({ inputs }) => joined(inputs.filter((one) => one !== undefined).map((one) => inputCell(calls, one))),
    Parameters: (call) => joined(parameterCells(calls, call)),
  })
