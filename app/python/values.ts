// Values as Python gets them. What MessagePack has no form for is a map whose `$kind` says what it is.
import { bytesOf } from '../../cache/bytes.ts'
import { pack } from '../../cache/pack.ts'
import { isHandle, RESULTS } from '../../graph/core/handle.ts'
import { isRecord } from '../../graph/core/keys.ts'
import { isCalTable } from '../../nodes/cal/cal-table.ts'
import { geometryOf, planesOf } from '../../nodes/export/exportfits.ts'
import type { PvDiagram } from '../../nodes/kit/planes/diagram.ts'
import type { Image } from '../../nodes/kit/planes/image.ts'
import { hasPvHeader } from '../../nodes/kit/planes/input.ts'
import { isPlot } from '../../nodes/plot/plot-task.ts'
import { fitsUnit } from '../../src/units/pixel-unit.ts'
import { isImage } from '../inspect/content.ts'

const hasPixels = (value: unknown): value is Image | PvDiagram =>
  isImage(value) || (hasPvHeader(value) && 'plane' in value)

const isVis = (value: unknown): boolean =>
  isRecord(value) && Array.isArray(value.sets) && value.sets.every((set) => typeof set?.blocks?.hash === 'string')

/** Whether it is all that a task such as tclean gives. */
export const isResults = (value: unknown): boolean => isRecord(value) && Object.getPrototypeOf(value) === RESULTS

/** In NumPy's order, with no Stokes axis, and no spectral one for a single plane. */
function shapeOf(image: Image | PvDiagram): number[] {
  const [{ nx, ny }, { length }] = [geometryOf(image), planesOf(image)]
  return length > 1 ? [length, ny, nx] : [ny, nx]
}

/** For a value whose data stay in the cache. */
function cachedValue(value: unknown): object | undefined {
  if (hasPixels(value)) return { $kind: 'image', shape: shapeOf(value), unit: fitsUnit(value.header.unit) }
  if (isPlot(value) && typeof value.figure.hash === 'string') return { $kind: 'plot' }
  if (isCalTable(value)) return { $kind: 'stored', what: 'calibration table' }
  return isVis(value) ? { $kind: 'stored', what: 'visibilities' } : undefined
}

/** @param declared What was declared in the value's place, as far as that is no handle. */
export function forPython(value: unknown, declared?: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (ArrayBuffer.isView(value)) {
    const type = (value as Uint8Array)[Symbol.toStringTag].replace(/Big|Clamped|Array/g, '').toLowerCase()
    return { $kind: 'array', type, bytes: bytesOf(value) }
  }
  const cached = cachedValue(value)
  if (cached) return { ...cached, packed: pack(value) }
  const inner = (name: string | number): unknown => (isHandle(declared) ? undefined : Object(declared)[name])
  if (Array.isArray(value)) return Array.from(value, (item, index) => forPython(item, inner(index)))
  // The maps of immoments are chosen by number, as their handles are.
  const keyOf = (name: string): string | number => (isResults(declared) && /^-?\d+$/.test(name) ? Number(name) : name)
  const entries = Object.entries(value).filter(([, part]) => part !== undefined)
  return new Map(entries.map(([name, part]) => [keyOf(name), forPython(part, inner(name))]))
}

/** A graph file's exports. Python makes a handle wherever one stands, or a function, or all of a task's results. */
export function exportsForPython(value: unknown, within: readonly unknown[] = []): unknown {
  const isPlain = Array.isArray(value) || (isRecord(value) && !isResults(value))
  if (isPlain && !within.includes(value)) {
    const each = (part: unknown): unknown => exportsForPython(part, [...within, value])
    if (Array.isArray(value)) return value.map(each)
    const entries = Object.entries(value).filter(([, part]) => part !== undefined)
    return new Map(entries.map(([name, part]) => [name, each(part)]))
  }
  const isData = ArrayBuffer.isView(value) || value === null || !['object', 'function', 'symbol'].includes(typeof value)
  return isData ? forPython(value) : { $kind: 'handle' }
}
