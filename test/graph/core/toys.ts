// Runs graphs of toy stages on real worker threads.
import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import * as Cause from 'effect/Cause'
import * as Effect from 'effect/Effect'
import { build } from 'esbuild'
import { checkGraph } from '../../../graph/check-graph.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { runGraph } from '../../../graph/run.ts'
import { Cache } from '../../../graph/store/cache.ts'
import { packageFile } from '../../../src/package-file.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { lenders } from '../../support/warm-threads.ts'

const folder = scratchFolder()
export const toyWorker = join(folder, 'worker.mjs')
symlinkSync(packageFile('node_modules'), join(folder, 'node_modules'), 'junction')
const options = {
  entryPoints: [packageFile('test/graph/core/toy-worker.ts')],
  bundle: true,
  platform: 'node',
  packages: 'external',
}
await build({ ...options, outfile: toyWorker, format: 'esm' })

// The same in the form of dist/worker.bundle.js, for warm threads.
const bundle = join(folder, 'worker.bundle.js')
const hasher = { contents: 'export const { xxh } = recubeHost' }
await build({
  ...options,
  outfile: bundle,
  format: 'cjs',
  banner: { js: '(function (module, require, recubeHost) {' },
  footer: { js: '})' },
  plugins: [{ name: 'host', setup: ({ onLoad }) => onLoad({ filter: /cache[\\/]xxhash\.ts$/ }, () => hasher) }],
})
lenders.set(toyWorker, { bundle, idle: [] })

/** Makes each run start threads of its own. Call it in a file that is about threads. */
export const useOwnThreads = () => lenders.clear()

export async function runToys(targets, cache, { signal, script = toyWorker, ...options } = {}) {
  const program = Effect.flatMap(checkGraph(targets, { threads: 2, ...options }), (graph) =>
    Effect.provide(runGraph(graph, { script, release: '0' }), Cache.layer(cache)),
  )
  const exit = await Effect.runPromiseExit(program, { signal })
  if (exit._tag === 'Success') return exit.value
  throw signal?.aborted ? signal.reason : Cause.squash(exit.cause)
}

/** A function that declares one stage, from its input. */
export const taskOf = (stage) =>
  defineTask({ name: `${stage.name}Task`, run: (input, _, context) => context.call(stage, input) })
