/** A bundle is a script, which cannot import a module: there, the build puts its loader's function in place of this. */
export const importModule = (url: string): Promise<{ default?: unknown }> => import(url)
