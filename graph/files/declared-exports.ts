// An export that is declared but left out of the targets is never written, which is easy to miss.
import { resolve } from 'node:path'
import { type Handle, nameOf } from '../core/handle.ts'
import type { OutputFile } from '../core/task-files.ts'
import { declaredFile } from '../report/products.ts'

let declared: Handle[] | undefined

export const noteExport = (handle: Handle): void => void declared?.push(handle)

/** Gives what `load` gives, with the exports that were declared while it ran. */
export async function withDeclaredExports<Value>(load: () => Promise<Value>): Promise<[Value, Handle[]]> {
  const exports: Handle[] = []
  declared = exports
  return [await load().finally(() => (declared = undefined)), exports]
}

/** The warning about exports that are not among the targets. Undefined if other exports wrote all of their files. */
export function warningOfExportsLeftOut(
  leftOut: readonly Handle[],
  { folder, params }: { readonly folder: string; readonly params: ReadonlyMap<string, unknown> },
  outputs: readonly OutputFile[],
): string | undefined {
  const written = new Set(outputs.map(({ path }) => path))
  const names = leftOut.map((handle) => declaredFile(handle, params) ?? nameOf(handle))
  const missing = [...new Set(names.filter((name) => !written.has(resolve(folder, name))))]
  if (missing.length === 0) return undefined
  const [are, were, them] = missing.length > 1 ? ['exports are', 'they were', 'them'] : ['export is', 'it was', 'it']
  return `${missing.join(', ')}: the ${are} declared but not among the targets, so ${were} not written. List ${them} after export default.`
}
