// What the bundle's loader does for the code inside it. The build puts the functions of `boot/load.ts` in place of these.

/** A bundle is a script, which cannot import a module by itself. */
export const importModule = (url: string): Promise<{ default?: unknown }> => import(url)

/** Saves the bytecode of all that has run so far, unless it has been saved after each of these kinds of work. */
export function keepBytecode(_work: readonly string[]): void {}
