// A Python graph in a folder, so that a process which has no line to Python can run it.
import { appendFileSync, writeFileSync } from 'node:fs'
import { open } from 'node:fs/promises'
import { join } from 'node:path'
import { bytesOf } from '../../cache/bytes.ts'
import { pack, unpack } from '../../cache/pack.ts'
import { partOr } from '../../graph/core/handle.ts'
import { isRecord } from '../../graph/core/keys.ts'
import { declareTargets, type Surroundings } from './declare.ts'
import type { Client, GraphRequest, PythonGraph, SavedGraph } from './protocol.ts'
import { isResults } from './values.ts'

const FLOATS_AT_ONCE = 4 * 1024 * 1024

/** Writes the graph and its arrays into an empty folder, and gives the path of what then serves as its graph file. */
export async function saveGraph(
  { steps, targets, options }: GraphRequest,
  { floats }: Client,
  folder: string,
): Promise<string> {
  const arrays = new Map(steps.flatMap((step) => (step.kind === 'array' ? [[step.digest, step] as const] : [])))
  for (const [digest, array] of arrays) {
    const count = array.shape.reduce((a, b) => a * b, 1)
    for (let first = 0; first < count; first += FLOATS_AT_ONCE)
      appendFileSync(
        join(folder, digest),
        bytesOf(await floats(array, { first, end: Math.min(count, first + FLOATS_AT_ONCE) })),
      )
  }
  const pythonGraph = Buffer.from(pack({ steps, targets })).toString('base64')
  const path = join(folder, 'graph.json')
  writeFileSync(path, JSON.stringify({ pythonGraph, arrays: folder, folder: options.folder } satisfies SavedGraph))
  return path
}

/** The page shows every product of a clean, and some of them refuse to be targets. So its image stands for them all. */
export function forPage(targets: unknown): unknown {
  if (isResults(targets)) return partOr(targets, 'image')
  if (Array.isArray(targets)) return targets.map(forPage)
  if (!isRecord(targets)) return targets
  return Object.fromEntries(Object.entries(targets).map(([name, part]) => [name, forPage(part)]))
}

/** Gives the targets. */
export function declareSaved(saved: SavedGraph, loadExports: Surroundings['loadExports']): Promise<unknown> {
  const floats: Client['floats'] = async ({ digest }, { first, end }) => {
    const [pixels, file] = [new Float32Array(end - first), await open(join(saved.arrays, digest))]
    await file.read(pixels, 0, pixels.byteLength, 4 * first).finally(() => file.close())
    return pixels
  }
  const graph = unpack<PythonGraph>(Buffer.from(saved.pythonGraph, 'base64'))
  return declareTargets(graph, { floats, loadExports, folder: saved.folder }).then(forPage)
}
