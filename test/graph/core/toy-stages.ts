// Small stages for the tests of the engine. The toy worker imports this file too.
import { existsSync, readFileSync } from 'node:fs'
import { threadId } from 'node:worker_threads'
import { defineStage } from '../../../graph/core/stage.ts'

const toy = (name, run, more = {}) => defineStage({ name, version: 1, reportRow: name, run, ...more })

export const readNumbers = (work, artifact) => work.readInto(artifact, new Float64Array(artifact.size / 8))
const count = (length) => Float64Array.from({ length }, (_, index) => index)

export const ramp = toy('ramp', ({ length }, work) => work.keep(count(length)))
export const lightRamp = toy('lightRamp', ({ length }, work) => work.keepHash(count(length)))
export const noise = toy('noise', (_, work) => work.keepHash(Float64Array.of(Math.random())))
export const fromFile = toy('fromFile', ({ $path }, work) => work.keep(count(Number(readFileSync($path, 'utf8')))))

export const clip = toy('clip', ({ numbers, most }, work) =>
  work.keep(readNumbers(work, numbers).map((value) => Math.min(value, most))),
)
export const total = toy('total', ({ numbers, plus = 0 }, work) =>
  readNumbers(work, numbers).reduce((sum, value) => sum + value, plus),
)
export const square = toy('square', ({ value }) => value * value)
export const echo = toy('echo', ({ value }) => value)

export const grumble = toy('grumble', ({ text }, work) => {
  work.warn(text)
  return 1
})
export const wrapper = toy('wrapper', ({ text }, work) => work.call(grumble, { text }) + 1)

/** Counts up to `most` but stops at 3 by itself, in which case the result holds for any higher cap. */
export const capped = toy('capped', ({ most }) => Math.min(most, 3), {
  generalise: (input, output) => (output < input.most ? {} : input),
})

/** Spins for as long as the file exists. */
export const gated = toy('gated', ({ value, $gate }) => {
  while ($gate && existsSync($gate));
  return value
})
export const fatal = toy('fatal', ({ value, $dies }) => ($dies ? process.exit(3) : value))
export const thrower = toy('thrower', ({ tag }) => {
  throw Object.assign(new Error('no good'), { _tag: tag })
})

export const faulty = toy('faulty', (input) => input.missing.length)

export const whichThread = defineStage({
  name: 'whichThread',
  version: 1,
  cached: false,
  memory: ({ memory }) => memory,
  /** Waits until `together` units have started, which proves that they run at once. */
  run({ $arrivals, together }) {
    Atomics.add($arrivals, 0, 1)
    while (Atomics.load($arrivals, 0) < together);
    return threadId
  },
})

/** A job that keeps more than a worker may hold back, so that its writes are committed on the way. */
export const manyRamps = defineStage({
  name: 'manyRamps',
  version: 1,
  cached: false,
  run: ({ lengths }, work) => lengths.map((length) => work.call(total, { numbers: work.call(ramp, { length }) })),
})

/** A job that squares a list of values, which it must have been prepared for. */
export const squareAll = toy(
  'squareAll',
  (inputs, work) =>
    inputs.map(({ value, $ready }) => {
      work.call(grumble, { text: `squaring ${value}` })
      return { square: work.call(square, { value }), batch: $ready ? inputs.length : 0 }
    }),
  { cached: false },
)
