import { lstatSync, writeFileSync } from 'node:fs'
import { dirname, relative, sep } from 'node:path'
import { DataError } from '../../../src/errors.ts'
import { lookAtFile } from '../../../src/vis/look/observed.ts'
import { starterGraph } from '../../../src/vis/look/starter.ts'
import { answer } from '../exit.ts'
import type { CommonOptions } from '../options.ts'
import { pathOf, writing } from './look.ts'

/** A relative path lets a folder be moved whole. It is used only where it is known to lead down from the graph. */
function pathInGraph(vis: string, out?: string): string {
  const below = out && relative(dirname(out), vis)
  return below && below.split(sep)[0] !== '..' ? below : vis
}

export function saveGraph(command: string, out: string, graph: string): void {
  writing('--out', out, () => {
    if (lstatSync(out, { throwIfNoEntry: false })) {
      throw new DataError(`${out} exists, and recube ${command} never replaces a file. Choose another --out.`)
    }
    writeFileSync(out, graph, { flag: 'wx' })
  })
}

/** What is printed of a new graph: where it was saved, or else its text. */
export const graphLines = (graph: string, out?: string, runner = 'recube run'): string[] =>
  out === undefined ? [graph.trimEnd()] : [`wrote ${out}`, `Read it, and start it with ${runner}.`]

export function initCommand(vis: string, given: CommonOptions & { readonly out?: string }): void {
  const path = pathOf('VIS', vis)
  const out = given.out === undefined ? undefined : pathOf('--out', given.out)
  const graph = lookAtFile(path, (set) => starterGraph(set, pathInGraph(path, out)))
  if (out !== undefined) saveGraph('init', out, graph)
  answer(given, { graph, out }, () => graphLines(graph, given.out))
}
