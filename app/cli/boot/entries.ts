// The ways into the main bundle. Each runs only the modules that it needs.
export const library = (): Promise<typeof import('../../library.ts')> => import('../../library.ts')
export const command = async (): Promise<void> => (await import('../main.ts')).main()
export const viewRun = (): Promise<unknown> => import('../view-run.ts')
