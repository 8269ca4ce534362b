import { basename } from 'node:path'
import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineStage, type Saved } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { settledStamp } from '../../graph/files/settled-stamp.ts'
import { parameter } from '../../graph/parameters/parameters.ts'
import { FilePath } from '../../graph/parameters/schemas.ts'
import { publicTask } from '../../graph/registry.ts'
import { filesOfGains, readGains } from '../../src/calibration/casa-read.ts'
import type { GainTable } from '../../src/calibration/table.ts'
import { checkUnchanged } from '../kit/blocks/files.ts'
import type { CalTable } from './cal-table.ts'

interface CalPlace {
  readonly path: string
  readonly stamp: string
  readonly $files: readonly string[]
}

/** Reads a table once for each state of its files. What follows knows it by the hash of its gains. */
const readCalFile = defineStage<CalPlace, { gains: Saved<GainTable>; warnings: string[] }>({
  name: 'cal.read',
  version: 1,
  run(place, work) {
    try {
      const warnings: string[] = []
      const table = readGains(place.path, (text) => warnings.push(text))
      return { gains: work.save(table), warnings }
    } finally {
      checkUnchanged(place, place.$files)
    }
  },
})

const fileTask = defineTask({
  name: 'readCal.file',
  internal: true,
  parameters: { path: parameter(FilePath) },
  readsFiles: true,
  cached: false,
  describe: Effect.fnUntraced(function* (_: null, settings: { path: string }, context: Context) {
    const path = context.files.input(settings.path)
    const $files = filesOfGains(path)
    context.files.parts(path, $files)
    const place = { path, stamp: yield* settledStamp($files), $files }
    context.files.checkAtEnd(() => checkUnchanged(place, $files))
    const { gains, warnings } = yield* context.call(readCalFile, place)
    for (const sentence of warnings) context.work.warn(`${path} ${sentence}`)
    context.files.fingerprint({ file: path, hash: place.stamp })
    context.files.fingerprint({ file: path, part: 'gains', hash: gains.hash })
    context.canonical('path', basename(path))
    return { $name: basename(path), gains } satisfies CalTable
  }),
})

/** Makes the table a cached result, so that the cache's tools can list and export it. */
const readCalTask = defineTask({ name: 'readCal', describe: (table: CalTable): CalTable => table })

/** One of CASA's G or T tables. A relative path counts from the graph file's folder. It is never written to. */
export const readCal = publicTask(
  { name: 'readCal', inputs: ['path'], parameters: {} },
  (path: Lazy<string>): Handle<CalTable> => readCalTask(fileTask(null, { path })),
)
