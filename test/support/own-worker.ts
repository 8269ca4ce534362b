// Builds a worker that has a test's own stages.
import { mkdtempSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { packageFile } from '../../src/package-file.ts'
import { lenders } from './warm-threads.ts'

/** Effect is bundled, since not every Node 20 can `require` it. */
const asForWarmThreads = {
  name: 'warm',
  setup({ onLoad, onResolve }) {
    onLoad({ filter: /cache[\\/]xxhash\.ts$/ }, () => ({ contents: 'export const { xxh } = recubeHost' }))
    onResolve({ filter: /^[\w@]/ }, ({ path, kind }) =>
      kind === 'entry-point' || path.startsWith('effect') ? undefined : { external: true },
    )
  },
}

/** Gives the script to run. `entry` must export what `serve` returns, as `store`. */
export async function workerOf(entry) {
  // It lasts beyond this test file, since the next may share the module that asked for it.
  const folder = mkdtempSync(join(process.env.TEST_BUILD_FOLDER, 'worker-'))
  const [script, bundle] = [join(folder, 'worker.mjs'), join(folder, 'worker.bundle.js')]
  const options = {
    entryPoints: [packageFile(entry)],
    bundle: true,
    platform: 'node',
    // By this it finds the kernels.
    define: { 'import.meta.url': JSON.stringify(import.meta.url) },
  }
  await build({ ...options, outfile: script, format: 'esm', packages: 'external' })
  // The same in the form of dist/worker.bundle.js.
  await build({
    ...options,
    outfile: bundle,
    format: 'cjs',
    banner: { js: '(function (module, require, recubeHost) {' },
    footer: { js: '})' },
    plugins: [asForWarmThreads],
  })
  lenders.set(script, { bundle, idle: [] })
  return script
}
