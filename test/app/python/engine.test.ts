// The engine's side of the protocol, with a client of the test's own. python/tests/ tries it with the real one.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { compileGraph } from '../../../app/cli/compile-graph.ts'
import { imstat, run, simulate, tclean } from '../../../app/library.ts'
import { sendPixels } from '../../../app/python/contents.ts'
import { frameStart, readFrames } from '../../../app/python/frames.ts'
import { greeting } from '../../../app/python/protocol.ts'
import { runTargets } from '../../../app/python/run-graph.ts'
import { packageFacts, packageFile } from '../../../src/package-file.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { writeFiles } from '../cli/command.ts'

const SKY = { antennas: 8, scans: 2, nchan: 3 }
const IMAGING = { specmode: 'cube', imsize: 16, cell: '0.3arcsec', interpolation: 'nearest' }

const step = ($step) => ({ $step })
const task = (name, inputs, parameters = {}) => ({ kind: 'task', name, inputs, parameters })
const field = (of, name) => ({ kind: 'field', of: step(of), name })
const DIRTY = [task('simulate', [], SKY), task('tclean', [step(0)], IMAGING), field(1, 'dirty')]

const folder = scratchFolder()
const requestOf = (steps, cache = join(folder, '.recube')) => ({
  steps,
  targets: step(steps.length - 1),
  options: { folder, graph: folder, cache, threads: 1 },
})

function clientOf(pixels) {
  const client = {
    signal: new AbortController().signal,
    asked: 0,
    received: [],
    tell: async (_, bytes) => bytes && client.received.push(...new Float32Array(bytes.slice().buffer)),
    floats: async (_, { first, end }) => ++client.asked && pixels.slice(first, end),
  }
  return client
}

const computedIn = ({ stages }) => Object.keys(stages).filter((name) => stages[name].computed > 0)

test('the steps of a graph have the keys of the same graph in TypeScript', async () => {
  const { values } = await run(imstat(tclean(simulate(SKY), IMAGING).dirty).max, requestOf([]).options)
  const answer = await runTargets(requestOf([...DIRTY, task('imstat', [step(2)]), field(3, 'max')]), clientOf())
  expect(answer.values).toBe(values)
  expect(answer.stages.dirty.reused).toBe(3)
  expect(computedIn(answer)).toEqual([])
})

test('an array is fetched once, and again only if the cache has lost it', async () => {
  const pixels = Float32Array.from({ length: 3 * 16 * 16 }, (_, at) => at)
  const client = clientOf(pixels)
  const like = { kind: 'value', packed: (await runTargets(requestOf(DIRTY), client)).values.packed, files: [] }
  const array = { kind: 'array', like: step(0), digest: 'ramp', shape: [3, 16, 16], unit: 'K' }
  const request = requestOf([like, array], scratchFolder())
  await runTargets(request, client)
  const again = await runTargets(request, client)
  expect(again.values).toMatchObject({ $kind: 'image', shape: [3, 16, 16], unit: 'K' })
  expect([computedIn(again), client.asked]).toEqual([[], 1])

  rmSync(request.options.cache, { recursive: true })
  const part = { packed: again.values.packed, channels: [2, 0], rows: { first: 1, end: 3 }, heldBytes: 256 }
  await sendPixels({ ...request, ...part }, client)
  expect(client.received).toEqual([...pixels.slice(528, 560), ...pixels.slice(16, 48)])
  expect(client.asked).toBe(2)
  await expect(sendPixels({ ...request, ...part, heldBytes: 1e15 }, client)).rejects.toThrow('Take a slice')
})

test("each loaded file's relative paths count from its own folder, though their calls have one key", async () => {
  const source = "import { exporttext } from 'recube'\nexport default exporttext('same', { file: 'out.txt' })"
  writeFiles({ 'a/graph.ts': source, 'b/graph.ts': source }, folder)
  const graphs = await Promise.all(['a', 'b'].map((name) => compileGraph(join(folder, name, 'graph.ts'))))
  const steps = [
    ...graphs.map((graph) => ({ kind: 'load', graph })),
    ...[0, 1].map((load) => field(load, 'default')),
    task('exporttext', ['same'], { file: 'out.txt' }),
  ]
  const { values } = await runTargets({ ...requestOf(steps), targets: [2, 3, 4].map(step) }, clientOf())
  expect(values).toEqual(['a', 'b', '.'].map((name) => join(folder, name, 'out.txt')))
  expect(values.map((path) => existsSync(path))).toEqual([true, true, true])
})

async function framesIn(chunks) {
  const frames = []
  for await (const { message, bytes } of readFrames(Readable.from(chunks))) frames.push([message, [...bytes]])
  return frames
}

test('frames are read whole, however the stream is cut', async () => {
  const frames = fc.array(fc.tuple(fc.record({ text: fc.string() }), fc.array(fc.nat(255))))
  const property = fc.asyncProperty(frames, fc.integer({ min: 1, max: 40 }), async (sent, size) => {
    const all = Buffer.concat(
      sent.flatMap(([message, bytes]) => [frameStart(message, bytes.length), Buffer.from(bytes)]),
    )
    const chunks = Array.from({ length: Math.ceil(all.length / size) }, (_, at) =>
      all.subarray(at * size, (at + 1) * size),
    )
    expect(await framesIn(chunks)).toEqual(sent)
  })
  await fc.assert(property, { seed: 1, numRuns: 50 })
})

test('the command greets, tells a mistake in Python, and ends with its input', async () => {
  const engine = spawn(process.execPath, [packageFile('dist', 'cli.js'), 'engine'])
  const chunks = []
  engine.stdout.on('data', (chunk) => chunks.push(chunk) && chunk.includes('error') && engine.stdin.end())
  engine.stdin.write(frameStart({ id: 7, type: 'run', folder, ...requestOf([task('simulate', [], { line: 'no' })]) }))
  expect(await once(engine, 'close')).toEqual([0, null])
  const [output, line] = [Buffer.concat(chunks), `${greeting(packageFacts().version)}\n`]
  expect(output.toString('utf8', 0, line.length)).toBe(line)
  expect((await framesIn([output.subarray(line.length)])).map(([message]) => message)).toEqual([
    { request: 7, type: 'began' },
    { request: 7, type: 'error', tag: 'GraphError', message: expect.stringMatching(/It must be True or False\.$/) },
  ])
})
