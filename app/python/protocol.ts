// What passes between the Python package and `recube engine`. docs/internals/python.md gives the whole account.
import { isRecord } from '../../graph/core/keys.ts'
import type { Span } from '../../system/spans.ts'
import type { CompiledGraph } from '../cli/compile-graph.ts'
import type { PromiseRunOptions } from '../run.ts'

/** Raise it whenever a message changes. The package refuses an engine that has another. */
export const PROTOCOL = 1

/** The line with which the engine begins. */
export const greeting = (version: string): string => `recube ${version}, protocol ${PROTOCOL}`

/** Pixels that Python holds, as 32-bit floats. */
export interface PythonArray {
  /** The SHA-256 of its bytes. */
  readonly digest: string
  readonly shape: readonly number[]
}

/** One thing that a Python program did to declare its graph. In its data, `{ $step: n }` is the result of step n. */
export type Step = Readonly<
  | { kind: 'task'; name: string; inputs: readonly unknown[]; parameters: object }
  | { kind: 'param'; name: string; default: unknown }
  | { kind: 'field'; of: unknown; name: string }
  | { kind: 'call'; of: unknown; inputs: readonly unknown[] }
  | { kind: 'load'; graph: CompiledGraph }
  // `files` are those that the value's run read. Its pixels may lie in them.
  | { kind: 'value'; packed: Uint8Array; files: readonly string[] }
  | ({ kind: 'array'; like: unknown; unit: string | null } & PythonArray)
>

/** A whole graph. The engine keeps none between requests, so a new engine can take over at any time. */
export interface PythonGraph {
  readonly steps: readonly Step[]
  readonly targets: unknown
}

export interface GraphRequest extends PythonGraph {
  readonly options: PromiseRunOptions & { readonly folder: string; readonly graph: string }
}

/** About a value that an earlier run gave. The graph's target is its handle, in case its bytes must be made again. */
export interface ValueRequest extends GraphRequest {
  readonly packed: Uint8Array
}

export interface PixelsRequest extends ValueRequest {
  readonly channels: readonly number[]
  readonly rows: Span
  /** The size of the array that Python will hold. */
  readonly heldBytes: number
}

/** `folder` is Python's current one. */
export type Request = { readonly id: number; readonly folder: string } & Readonly<
  | ({ type: 'run' } & GraphRequest)
  | ({ type: 'header' } & ValueRequest)
  | ({ type: 'pixels' } & PixelsRequest)
  | ({ type: 'picture'; format: 'png' | 'svg' } & ValueRequest)
  | ({ type: 'view'; port: number | null } & GraphRequest)
  | { type: 'closeView'; url: string }
  | { type: 'load'; path: string }
>

/** While a request is being answered, Python may stop it, or send the floats that it has been asked for. */
export type Message = Request | Readonly<{ id: number; type: 'stop' } | { id: number; type: 'floats' }>

/** Python's side of one request, as the code that answers it sees it. */
export interface Client {
  readonly signal: AbortSignal
  /** Sends an event. `bytes` may be changed once the promise has settled. */
  tell(event: object, bytes?: ArrayBufferView): Promise<void>
  /** Asks for some floats of an array. They are the caller's own. */
  floats(array: PythonArray, span: Span): Promise<Float32Array>
}

/** A Python graph in a JSON file, for the processes that run it for the page. */
export interface SavedGraph {
  /** The PythonGraph, packed and in base64. */
  readonly pythonGraph: string
  /** The folder that has a file for each array, named by its digest. */
  readonly arrays: string
  /** Python's current folder. */
  readonly folder: string
}

export const isSavedGraph = (value: unknown): value is SavedGraph =>
  isRecord(value) && typeof value.pythonGraph === 'string'
