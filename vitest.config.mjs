import { defineConfig } from 'vitest/config'
import { BaseSequencer } from 'vitest/node'
import { compiledSources } from './test/support/compiled-sources.mjs'
import { V8_FLAGS } from './test/support/v8-flags.mjs'

/** These define stages of their own, which would change the keys of the others' tasks. */
const WITH_STAGES = ['test/graph/{core,threads}/**/*.test.ts', 'test/nodes/kit/*-task.test.ts']
/** Each gets a new process: it changes JavaScript's own objects, or lists the stages. */
const ISOLATED = ['test/graph/user-code/**/*.test.ts', 'test/**/{versions,imports}.test.ts']

// Node reads this file at every start, which takes a tenth of a short command's time. No test needs it.
delete process.env.NODE_EXTRA_CA_CERTS

const plugins = [await compiledSources()]

const test = {
  execArgv: V8_FLAGS,
  testTimeout: 120_000,
  hookTimeout: 120_000,
  pool: 'forks',
  setupFiles: 'test/support/each-file.ts',
}

const SLOW = /(examples|pages|losses|faults|queue|processes|browser|walk)\.test\.ts$/

/** Starts the longest files first, so that none is left to run alone at the end. */
class SlowFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).sort((a, b) => SLOW.test(b.moduleId) - SLOW.test(a.moduleId))
  }
}

export default defineConfig({
  test: {
    // Twice two cores, since the tests of queues, signals and the page mostly wait.
    maxWorkers: 4,
    sequence: { sequencer: SlowFirst },
    projects: [
      {
        plugins,
        test: {
          ...test,
          name: 'common',
          include: ['test/**/*.test.ts'],
          exclude: [...WITH_STAGES, ...ISOLATED],
          isolate: false,
        },
      },
      { plugins, test: { ...test, name: 'with stages', include: WITH_STAGES, isolate: false } },
      { plugins, test: { ...test, name: 'isolated', include: ISOLATED } },
    ],
  },
})
