// Runs a graph, and then a second one that measures, draws and writes its report.
import { basename } from 'node:path'
import * as Effect from 'effect/Effect'
import { declaredHandles, type Handle, originOf } from '../../graph/core/handle.ts'
import type { Artifact } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { findTarget } from '../../graph/files/target.ts'
import type { History } from '../../graph/history/history.ts'
import { parameter } from '../../graph/parameters/parameters.ts'
import { FilePath, Flag } from '../../graph/parameters/schemas.ts'
import type { Observer } from '../../graph/run.ts'
import { writerTask } from '../../nodes/kit/exports/export-task.ts'
import { PICTURE_FILE, pictureContents } from '../../nodes/kit/exports/formats.ts'
import { render } from '../../nodes/plot/render.ts'
import { type Clean, cleansOf } from '../../nodes/tclean/cleans.ts'
import { isImage } from '../inspect/content.ts'
import { type PromiseRunOptions, runWith } from '../run.ts'
import { GraphCalls } from './calls.ts'
import { type Measured, measuresOf } from './contents.ts'
import { type Picture, reportPage } from './page.ts'
import { imagesOf, type PlannedPicture, picturesOf } from './pictures.ts'

const parameters = { '--out': parameter(FilePath), overwrite: parameter(Flag, false) }

const save = writerTask<Artifact, typeof parameters>({
  name: 'report',
  format: PICTURE_FILE,
  fileParameter: '--out',
  input: 'page',
  parameters,
  contents: (page, _, { work }) => pictureContents(work, page),
})

const checkPlace = defineTask({
  name: 'report.target',
  internal: true,
  parameters,
  cached: false,
  describe: (_: null, settings, context) =>
    findTarget({ ...PICTURE_FILE, task: 'report', parameter: '--out' }, settings['--out'], settings.overwrite, context),
})

/** An image that cannot be drawn, such as a blank one's spectrum, must not cost the whole report. */
const draw = ({ plot, ...about }: PlannedPicture, context: Context): Effect.Effect<Picture, unknown> =>
  context.need(render({ plot, format: 'png' })).pipe(
    Effect.map((png) => ({ ...about, png: context.work.readInto(png, Buffer.alloc(png.size)) })),
    Effect.catch((failure) =>
      failure._tag === 'LostArtifact' ? Effect.fail(failure) : Effect.succeed({ ...about, fault: failure.message }),
    ),
  )

export async function writeReport(
  targets: unknown,
  destination: { readonly out: string; readonly overwrite?: boolean },
  options: PromiseRunOptions,
): Promise<{ path: string; warnings: string[] }> {
  const values = new Map<Handle, unknown>()
  let history: History | undefined
  const observer: Observer = {
    began: (_, its) => {
      history = its
    },
    ended: (_, handle, value) => void values.set(handle, value),
  }
  const place = { '--out': destination.out, overwrite: destination.overwrite }
  // Only the graph's own run goes into the cache's history.
  const quiet = { ...options, onEvent: undefined }
  await runWith(checkPlace(null, place), { ...quiet, set: {} }, { isRecorded: false })
  const run = await runWith(targets, options, { observer, revisitsNodes: true })
  const params = new Map(Object.entries(run.params))
  const calls = new GraphCalls({ targets, params, values, history: history as History })
  const found = cleansOf(targets, params, calls.requested)
  const numberOf = ({ setup }: Clean): number => calls.of(setup)?.number ?? 0
  const cleans = { ...found, all: found.all.toSorted((a, b) => numberOf(a) - numberOf(b)) }
  const shown = imagesOf(calls)
  const images = shown.filter(({ handle }) => isImage(values.get(handle)))
  const about = { title: basename(options.graph ?? 'graph'), run, calls, cleans, images }
  const planned = picturesOf(calls, cleans, shown)
  const page = defineTask({
    name: 'report.page',
    cached: false,
    run: Effect.fnUntraced(function* (measured: Measured, _: unknown, context: Context) {
      const pictures = yield* Effect.forEach(planned, (one) => draw(one, context), { concurrency: 'unbounded' })
      return context.work.keep(Buffer.from(reportPage({ ...about, measured, pictures })))
    }),
  })
  const settings = declaredHandles(targets).filter((handle) => originOf(handle).kind === 'param')
  const path = save(page(measuresOf(calls, cleans, images)), place)
  const second = await runWith({ path, settings }, quiet, { inputs: run.inputs, isRecorded: false })
  return { path: second.values.path, warnings: run.warnings }
}
