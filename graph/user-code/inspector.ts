// Looks at what JavaScript hides: a function's captured variables, and an object's private fields.
// It uses Node's inspector inside this process. No port is opened.
import { type Runtime, Session } from 'node:inspector'

export interface CapturedScope {
  /** V8's word for it: Block, Closure, Module, Script, Global and so on. */
  readonly description: string
  readonly object: Readonly<Record<string, unknown>>
}

/**
 * A private field, named `#name`, or an internal slot, named `[[Name]]`. A class and its base may use the same `#name`.
 */
type HiddenSlot = readonly [name: string, value: unknown]

export interface HiddenState {
  readonly slots: readonly HiddenSlot[]
  /** For a function: the scopes that it was made in, innermost first. */
  readonly scopes: readonly CapturedScope[]
}

interface Properties {
  readonly result: Runtime.PropertyDescriptor[]
  readonly internalProperties?: { name: string; value?: Runtime.RemoteObject }[]
  readonly privateProperties?: { name: string; value?: Runtime.RemoteObject }[]
}

const BOX = 'recube.probe'
const WANTED = /^(#|\[\[(Scopes|TargetFunction|BoundThis|BoundArgs|PrimitiveValue)\]\])/
const scriptUrls = new Map<string, string>()
const functionUrls = new WeakMap<object, string>()

export class Inspector {
  readonly #session = new Session()
  /** Values pass to and from the inspector through this object. */
  readonly #box: { value?: unknown } = {}
  readonly #boxId: string | undefined

  constructor() {
    this.#session.connect()
    Reflect.set(globalThis, Symbol.for(BOX), this.#box)
    const expression = `globalThis[Symbol.for('${BOX}')]`
    this.#boxId = this.#post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression }).result.objectId
    Reflect.deleteProperty(globalThis, Symbol.for(BOX))
  }

  hidden(value: object): HiddenState {
    const found = this.#properties(value)
    const all = [...(found.internalProperties ?? []), ...(found.privateProperties ?? [])]
    const wanted = all.filter(({ name, value }) => value && WANTED.test(name))
    this.#onBox(
      'function (...values) { this.value = values }',
      wanted.map(({ value }) => value as Runtime.CallArgument),
    )
    const slots = wanted.map(({ name }, index): HiddenSlot => [name, (this.#box.value as unknown[])[index]])
    const scopes = slots.find(([name]) => name === '[[Scopes]]')
    const location = all.find(({ name }) => name === '[[FunctionLocation]]')?.value?.value
    if (typeof value === 'function') functionUrls.set(value, location ? this.#urlOf(location.scriptId) : '')
    return {
      slots: slots.filter((slot) => slot !== scopes),
      scopes: Array.from((scopes?.[1] ?? []) as ArrayLike<CapturedScope>),
    }
  }

  /** The address of the script that holds a function. It is empty for a native one. */
  scriptOf(code: object): string {
    if (!functionUrls.has(code)) this.hidden(code)
    return functionUrls.get(code) as string
  }

  /** The names of an array's own properties, found without listing its elements. */
  namesBesideIndices(array: object): string[] {
    return this.#properties(array).result.flatMap(({ name, symbol }) => (symbol ? [] : [name]))
  }

  close(): void {
    this.#session.disconnect()
  }

  #properties(value: object): Properties {
    this.#box.value = value
    const { objectId } = this.#onBox('function () { return this.value }')
    return this.#post('Runtime.getProperties', { objectId, ownProperties: true, nonIndexedPropertiesOnly: true })
  }

  /**
   * Finds a script's URL by enabling the debugger, which reports every script, and disabling it before other code runs.
   */
  #urlOf(scriptId: string): string {
    if (!scriptUrls.has(scriptId)) {
      scriptUrls.set(scriptId, '')
      this.#session.on('Debugger.scriptParsed', ({ params }) => scriptUrls.set(params.scriptId, params.url))
      this.#post('Debugger.enable')
      this.#post('Debugger.disable')
      this.#session.removeAllListeners()
    }
    return scriptUrls.get(scriptId) as string
  }

  #onBox(functionDeclaration: string, values: Runtime.CallArgument[] = []): Runtime.RemoteObject {
    const call = { objectId: this.#boxId, functionDeclaration, arguments: values }
    return this.#post<Runtime.CallFunctionOnReturnType>('Runtime.callFunctionOn', call).result
  }

  /** Calls the inspector synchronously. A session with its own thread always answers before `post` returns. */
  #post<Answer>(method: string, parameters: object = {}): Answer {
    let outcome: { error: Error | null; answer?: object } = { error: new Error('The inspector did not answer.') }
    this.#session.post(method, parameters, (error, answer) => {
      outcome = { error, answer }
    })
    if (outcome.error) throw outcome.error
    return outcome.answer as Answer
  }
}
