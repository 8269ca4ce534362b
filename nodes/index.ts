// The library: everything that `import ... from 'recube'` can name.
export { Cache } from '../graph/cache.ts'
export { GraphError, RunError } from '../graph/errors.ts'
export type { Handle } from '../graph/handle.ts'
export { param } from '../graph/param.ts'
export type { RunEvent } from '../graph/report.ts'
export type { RunResult } from '../graph/run.ts'
export { type PromiseRunOptions as RunOptions, run, runEffect } from './run.ts'
