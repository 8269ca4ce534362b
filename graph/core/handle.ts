import { GraphError } from './errors.ts'
import { FIELD_TASK, type FieldAccess, fieldSuffix } from './field.ts'
import { isRecord } from './keys.ts'

/** What a handle stands for: a call of a task, or a value that `--set` can change. */
export type Origin =
  | { readonly kind: 'task'; readonly task: object; readonly input: unknown; readonly parameters: unknown }
  | { readonly kind: 'param'; readonly name: string; readonly default: unknown }

/** Registered, so that a graph file which loads another copy of recube still makes handles that this one knows. */
const ORIGIN: unique symbol = Symbol.for('recube.origin')

/** The fields of a value, each as a handle. */
type Fields<Value> = unknown extends Value
  ? unknown
  : Value extends ArrayLike<infer Item>
    ? Value extends string
      ? unknown
      : { readonly [index: number]: Handle<Item>; readonly length: Handle<number> }
    : Value extends object
      ? { readonly [Name in keyof Value]-?: Handle<Exclude<Value[Name], undefined>> }
      : unknown

/** A handle without its fields. It is exported because the declaration of a graph file must be able to name it. */
export class BareHandle<Value> {
  readonly [ORIGIN]: Origin
  /** Only for the type checker. */
  declare readonly _value?: Value

  /** @param parts Further handles that hang from this one, such as the `continuum` of a line. */
  constructor(origin: Origin, parts?: object) {
    this[ORIGIN] = origin
    Object.freeze(Object.assign(this, parts))
    if (parts) nameParts(nameOf(this), parts, origin)
  }

  /** A handle in a template or a sum would otherwise become "[object Object]" or NaN without a word. */
  [Symbol.toPrimitive](): never {
    throw new GraphError(
      'A handle has no value while the graph is being declared, so it cannot be used in text or arithmetic. ' +
        'Pass it as a parameter, or compute with it inside defineNode.',
    )
  }
}

/** A value that has not been computed. Making one does no work, and each of its fields is a handle too. */
export type Handle<Value = unknown> = BareHandle<Value> & Fields<Value>
export const Handle = BareHandle as new <Value>(origin: Origin, parts?: object) => Handle<Value>

export const isHandle = (value: unknown): value is Handle =>
  typeof value === 'object' && value !== null && ORIGIN in value

export const originOf = (handle: Handle): Origin => handle[ORIGIN]

/** For a handle that a graph file in another folder declared: that folder, which its relative paths count from. */
export const homes = new WeakMap<Handle, string>()

/** The field that a handle stands for, if it is one. Its `of` is then a handle. */
export function fieldBehind(handle: Handle): FieldAccess | undefined {
  const origin = originOf(handle)
  return origin.kind === 'task' &&
    (origin.task as { name: string }).name === FIELD_TASK.name &&
    !('identity' in origin.task)
    ? (origin.input as FieldAccess)
    : undefined
}

/** What the user knows a handle as, such as `specflux.totalFlux`. */
export function nameOf(handle: Handle): string {
  const [origin, field] = [originOf(handle), fieldBehind(handle)]
  if (field) return field.owner + fieldSuffix(field.name)
  if (origin.kind === 'param') return origin.name
  const { name, label, identity } = origin.task as { name: string; label?: string; identity?: unknown }
  return givenNames.get(handle) ?? label ?? (identity ? name : firstWord(name))
}

const givenNames = new WeakMap<object, string>()
export const firstWord = (name: string): string => name.slice(0, name.search(/[.[]|$/))

/** Names the handles that hang from `owner`, and those that hang from them. A part of another result keeps its name. */
function nameParts(owner: string, parts: object, whole?: Origin): void {
  for (const name of Object.keys(parts)) {
    const part: unknown = Reflect.get(parts, name)
    if (!isHandle(part) || originOf(part) === whole || firstWord(nameOf(part)) !== firstWord(owner)) continue
    givenNames.set(part, owner + fieldSuffix(name))
    nameParts(owner + fieldSuffix(name), part, originOf(part))
  }
}

const fields = new WeakMap<object, Map<string, Handle>>()

/** Each field has one handle, however often it is written. */
function fieldOf(whole: object, field: FieldAccess): Handle {
  const known = fields.get(whole) ?? new Map<string, Handle>()
  const handle = known.get(field.name) ?? new Handle({ kind: 'task', task: FIELD_TASK, input: field, parameters: {} })
  fields.set(whole, known.set(field.name, handle))
  return handle
}

/** A prototype that answers for every name which its heirs lack. With no `then`, they are not taken for promises. */
function answeringAll(base: object, answer: (heir: object, name: string) => Handle | undefined): object {
  return new Proxy(base, {
    get: (_, name, heir) =>
      typeof name === 'symbol' || name === 'then' || name in Object.prototype
        ? Reflect.get(Object.prototype, name, heir)
        : answer(heir, name),
  })
}

Object.setPrototypeOf(
  BareHandle.prototype,
  answeringAll({}, (of, name) =>
    isHandle(of) ? fieldOf(of, { of, name, owner: nameOf(of), parts: Object.keys(of) }) : undefined,
  ),
)

/** The prototype of what `results` gives. */
export const RESULTS: object = answeringAll(Object.create(null), (whole, name) =>
  fieldOf(whole, { of: {}, name, owner: givenNames.get(whole) ?? 'It', parts: Object.keys(whole) }),
)

/**
 * What a task with several results returns, such as tclean. Any other name gives a handle that is refused, with the
 * nearest of these, before the run starts its work.
 */
export function results<Parts extends object>(owner: string, parts: Parts): Readonly<Parts> {
  givenNames.set(parts, owner)
  nameParts(owner, parts)
  return Object.freeze(Object.setPrototypeOf(parts, RESULTS))
}

/** The handle that hangs from `given` under this name, if one does; or else `given`. */
export const partOr = (given: unknown, name: string): unknown =>
  Object.hasOwn(Object(given), name) ? (Reflect.get(given as object, name) ?? given) : given

/** A value in which the whole, or any element, may be a handle. */
export type Lazy<Value> =
  | BareHandle<Value>
  | (Value extends ArrayBufferView
      ? Value
      : Value extends object
        ? { readonly [Key in keyof Value]: Lazy<Value[Key]> }
        : Value)

/** A value with each handle in it replaced by what the handle stands for. */
export type Resolved<Value> =
  Value extends BareHandle<infer Inner>
    ? Inner
    : Value extends object
      ? { -readonly [Key in keyof Value]: Resolved<Value[Key]> }
      : Value

/** Copies lists and plain objects, replacing the handles in them. */
export function mapHandles(value: unknown, replace: (handle: Handle) => unknown): unknown {
  if (isHandle(value)) return replace(value)
  if (Array.isArray(value)) return value.map((item) => mapHandles(item, replace))
  if (!isRecord(value)) return value
  const copy = { ...value }
  for (const name in copy) if (typeof copy[name] === 'object') copy[name] = mapHandles(copy[name], replace)
  return copy
}

export function handlesIn(value: unknown, found: Handle[] = []): Handle[] {
  if (isHandle(value)) found.push(value)
  else if (Array.isArray(value) || isRecord(value)) for (const item of Object.values(value)) handlesIn(item, found)
  return found
}

/** Every handle that the targets are declared from, inputs first, including those in parameters that go unread. */
export function declaredHandles(targets: unknown): Handle[] {
  const found = new Set<Handle>()
  const visit = (handle: Handle): void => {
    if (found.has(handle)) return
    const origin = originOf(handle)
    if (origin.kind === 'task') handlesIn([origin.input, origin.parameters]).forEach(visit)
    found.add(handle)
  }
  handlesIn(targets).forEach(visit)
  return [...found]
}
