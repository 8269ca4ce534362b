import { basename } from 'node:path'
import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { fullHash } from '../../graph/core/keys.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { parameter } from '../../graph/parameters/parameters.ts'
import { filesOfGains } from '../../src/calibration/casa-read.ts'
import { stampOf } from '../../system/stamp.ts'
import { checkUnchanged } from '../kit/blocks/files.ts'
import { FilePath } from '../kit/schemas.ts'
import type { CalTable } from './cal.ts'
import { readCalFile } from './cal-files.ts'

const load = Effect.fnUntraced(function* (path: string, context: Context) {
  const $files = filesOfGains(path)
  context.files.parts(path, $files)
  const { text, unsettledMs } = stampOf($files)
  const place = { path, stamp: fullHash(text), $files }
  if (unsettledMs > 0) yield* Effect.sleep(unsettledMs)
  context.files.checkAtEnd(() => checkUnchanged(place, $files))
  const { gains, warnings } = yield* context.call(readCalFile, place)
  for (const sentence of warnings) context.work.warn(`${path} ${sentence}`)
  context.files.fingerprint({ file: path, hash: place.stamp })
  context.files.fingerprint({ file: path, part: 'gains', hash: gains.hash })
  context.canonical('path', basename(path))
  return { $name: basename(path), gains } satisfies CalTable
})

const fileTask = defineTask({
  name: 'readCal.file',
  internal: true,
  parameters: { path: parameter(FilePath) },
  readsFiles: true,
  cached: false,
  describe: (_: null, { path }, context) => load(context.files.input(path), context),
})

/** It gives the table a result, by which the cache's tools can name it. */
const readCalTask = defineTask({ name: 'readCal', describe: (table: CalTable): CalTable => table })

/** One of CASA's G or T tables. A relative path counts from the graph file's folder. It is never written to. */
export function readCal(path: Lazy<string>): Handle<CalTable> {
  return readCalTask(fileTask(null, { path }))
}
