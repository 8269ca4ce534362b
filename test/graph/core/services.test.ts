// The evaluator on services of the test's own: no thread, no file and no database.
import * as Effect from 'effect/Effect'
import * as Layer from 'effect/Layer'
import { expect, test } from 'vitest'
import { makeEvaluator } from '../../../graph/core/evaluate.ts'
import { Events } from '../../../graph/core/events.ts'
import { Executor, Files, RunStore } from '../../../graph/core/services.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { settingsLayer } from '../../../graph/parameters/calls.ts'
import { defineNode } from '../../../graph/user-code/define-node.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { faulty } from './toy-stages.ts'
import { runToys, taskOf } from './toys.ts'

function engine() {
  const results = new Map()
  const view = {
    result: (key) => results.get(key),
    addResult: (key, record) => results.set(key, record) && record.output,
    artifact: () => undefined,
    addArtifact: () => {},
  }
  return async (targets) => {
    const [events, heard] = [Events.make(), []]
    events.listen(({ type, call, task }) => type === 'traced' || heard.push(`${type} ${(call ?? task.call).task.name}`))
    const services = Layer.mergeAll(
      Layer.succeed(RunStore, { view, commit: Effect.void }),
      Layer.succeed(Executor, { admit: () => Effect.void }),
      Layer.succeed(Files, { forTask: () => ({}) }),
      Layer.succeed(Events, events),
      settingsLayer(new Map()),
    )
    const walk = Effect.flatMap(makeEvaluator(new Set()), ({ describe, resolve }) =>
      Effect.andThen(describe(targets), resolve(targets)),
    )
    return { exit: await Effect.runPromiseExit(Effect.provide(Effect.scoped(walk), services)), heard }
  }
}

const double = defineTask({ name: 'double', run: (value) => 2 * value })

test('listeners hear each step of a task, and of its reuse', async () => {
  const evaluate = engine()
  const cold = await evaluate(double(4))
  expect(cold.exit.value).toBe(8)
  expect(cold.heard).toEqual(['keyed', 'started', 'finished', 'stored', 'resolved'].map((type) => `${type} double`))
  expect((await evaluate(double(4))).heard).toEqual(['keyed double', 'reused double', 'resolved double'])
})

test('every task is described before any runs, and one without run is its description', async () => {
  const order = []
  const header = defineTask({ name: 'header', describe: (size) => order.push('header') && { size } })
  const image = defineTask({
    name: 'image',
    describe: ({ size }) => order.push(`describe ${size}`) && { size: size + 1 },
    run: ({ size }) => order.push(`run ${size}`) && { size: size + 1, pixels: [] },
  })
  const { exit } = await engine()(image(image(header(1))))
  expect(exit.value).toEqual({ size: 3, pixels: [] })
  expect(order).toEqual(['header', 'describe 1', 'describe 2', 'run 1', 'run 2'])
})

test('an expected failure is in the error channel, and a bug is a defect', async () => {
  const reasonOf = async (run) => (await engine()(defineTask({ name: 'mine', run })(null))).exit.cause.reasons[0]
  const refuse = () => Effect.fail({ _tag: 'GraphError', message: 'no' })
  expect(await reasonOf(refuse)).toMatchObject({ _tag: 'Fail', error: { _tag: 'GraphError', message: 'no' } })
  expect(await reasonOf((input) => input.length)).toMatchObject({ _tag: 'Die', defect: { isBug: true } })
})

test("a bug in a stage is called one, and a mistake in a user's node is not", async () => {
  await expect(runToys(taskOf(faulty)({}), scratchFolder())).rejects.toThrow(/^faulty failed: .* a bug in recube/)
  const mine = defineNode({ name: 'mine', run: (input) => input.missing.length })
  await expect(runToys(mine({}), scratchFolder())).rejects.toThrow(/^mine failed: [^.]*$/)
})
