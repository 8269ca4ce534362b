// What imaging saw of its input files, so that a later run can name the file and the column that changed.

import { contentHash, fullHash } from '../../../graph/core/keys.ts'
import type { Context } from '../../../graph/core/task.ts'
import { COLUMN_NAMES } from '../../../src/vis/file.ts'
import { filesOf } from './source.ts'
import { blockViewOf, isView } from './view.ts'
import type { BlockSource, Vis } from './vis.ts'

export function fingerprintFiles(context: Context, { sets }: Vis): void {
  for (const { blocks, meta } of sets) {
    const sources = context.work.load(blocks).flatMap((block) => Object.values(block.sources))
    const files = sources.flatMap(filesOf)
    if (files.length === 0) continue
    const { path: file, stamp } = files[0].$file
    // The subtables are those of the selection, so they can be compared only with those of the same selection.
    const scope = contentHash([files.map(({ $rows }) => $rows), sources.map(channelsOf)])
    context.files.fingerprint({ file, hash: stamp })
    context.files.fingerprint({ file, part: 'subtables', scope, hash: meta.hash })
  }
}

function channelsOf(source: BlockSource): unknown[] {
  if (!('of' in source)) return []
  const own = isView(source) && blockViewOf(source).keptChannels?.(source.spec)
  return [...(own ? [own] : []), ...source.of.flatMap(channelsOf)]
}

export function fingerprintColumns(context: Context, prepared: readonly BlockSource[]): void {
  const all = prepared.flatMap(filesOf)
  for (const file of new Set(all.map(({ $file }) => $file.path))) {
    const sources = all.filter(({ $file }) => $file.path === file)
    const scope = fullHash(sources.map(({ $rows, $column, weights }) => [$rows, $column, weights]))
    const parts = {
      data: COLUMN_NAMES[sources[0].$column],
      flags: 'FLAG',
      weights: sources[0].weights === 'weight' ? 'WEIGHT' : 'SIGMA or WEIGHT_SPECTRUM',
      details: 'UVW, TIME, ANTENNA or FLAG_ROW',
    } as const
    for (const name of Object.keys(parts) as (keyof typeof parts)[]) {
      context.files.fingerprint({
        file,
        part: parts[name],
        scope,
        hash: fullHash(sources.map(({ content }) => content?.[name])),
      })
    }
  }
}
