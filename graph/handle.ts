import { GraphError } from './errors.ts'
import { isRecord } from './keys.ts'

/** What a handle stands for: a call of a task, or a value that `--set` can change. */
export type Origin =
  | { readonly kind: 'task'; readonly task: object; readonly input: unknown; readonly parameters: unknown }
  | { readonly kind: 'param'; readonly name: string; readonly default: unknown }

/** Registered, so that a graph file which loads another copy of recube still makes handles that this one knows. */
const ORIGIN: unique symbol = Symbol.for('recube.origin')

/** A value that has not been computed. Making one does no work. */
export class Handle<Value = unknown> {
  readonly [ORIGIN]: Origin
  /** Only for the type checker. */
  declare readonly _value?: Value

  /** @param parts Further handles that hang from this one, such as the `continuum` of a line. */
  constructor(origin: Origin, parts: object = {}) {
    this[ORIGIN] = origin
    Object.freeze(Object.assign(this, parts))
  }

  /** A handle in a template or a sum would otherwise become "[object Object]" or NaN without a word. */
  [Symbol.toPrimitive](): never {
    throw new GraphError(
      'A handle has no value while the graph is being declared, so it cannot be used in text or arithmetic. ' +
        'Pass it as a parameter, or compute with it inside defineNode.',
    )
  }
}

export const isHandle = (value: unknown): value is Handle =>
  typeof value === 'object' && value !== null && ORIGIN in value

export const originOf = (handle: Handle): Origin => handle[ORIGIN]

/** A value in which the whole, or any element, may be a handle. */
export type Lazy<Value> =
  | Handle<Value>
  | (Value extends ArrayBufferView
      ? Value
      : Value extends object
        ? { readonly [Key in keyof Value]: Lazy<Value[Key]> }
        : Value)

/** A value with each handle in it replaced by what the handle stands for. */
export type Resolved<Value> =
  Value extends Handle<infer Inner>
    ? Inner
    : Value extends object
      ? { -readonly [Key in keyof Value]: Resolved<Value[Key]> }
      : Value

/** Copies lists and plain objects, replacing the handles in them. */
export function mapHandles(value: unknown, replace: (handle: Handle) => unknown): unknown {
  if (isHandle(value)) return replace(value)
  if (Array.isArray(value)) return value.map((item) => mapHandles(item, replace))
  if (!isRecord(value)) return value
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, mapHandles(item, replace)]))
}

export function handlesIn(value: unknown): Handle[] {
  const found: Handle[] = []
  mapHandles(value, (handle) => found.push(handle))
  return found
}
