import { defineConfig } from 'vitest/config'
import { BaseSequencer } from 'vitest/node'
import { compiledSources } from './test/support/compiled-sources.mjs'
import { V8_FLAGS } from './test/support/v8-flags.mjs'

/** These define stages of their own, change JavaScript's own objects or mock timers, so each gets a new process. */
const ISOLATED = [
  'test/graph/{core,user-code,threads}/**/*.test.ts',
  'test/nodes/kit/*-task.test.ts',
  // These list the stages, so no other test's may have been defined.
  'test/**/{versions,imports}.test.ts',
]

const plugins = [await compiledSources()]

const test = {
  execArgv: V8_FLAGS,
  testTimeout: 120_000,
  hookTimeout: 120_000,
  pool: 'forks',
  setupFiles: 'test/support/each-file.ts',
}

const SLOW = /(examples|pages|losses|faults|queue|processes|browser)\.test\.ts$/

/** Starts the longest files first, so that none is left to run alone at the end. */
class SlowFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).sort((a, b) => SLOW.test(b.moduleId) - SLOW.test(a.moduleId))
  }
}

export default defineConfig({
  test: {
    // One more than two cores, since the tests of queues, signals and the page mostly wait.
    maxWorkers: 3,
    sequence: { sequencer: SlowFirst },
    projects: [
      {
        plugins,
        test: { ...test, name: 'common', include: ['test/**/*.test.ts'], exclude: ISOLATED, isolate: false },
      },
      { plugins, test: { ...test, name: 'isolated', include: ISOLATED } },
    ],
  },
})
