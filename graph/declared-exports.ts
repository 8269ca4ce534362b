import type { Handle } from './handle.ts'

let declared: Handle[] | undefined

export const noteExport = (handle: Handle): void => void declared?.push(handle)

/** Gives what `load` gives, with the exports that were declared while it ran. */
export async function withDeclaredExports<Value>(load: () => Promise<Value>): Promise<[Value, Handle[]]> {
  const exports: Handle[] = []
  declared = exports
  return [await load().finally(() => (declared = undefined)), exports]
}
