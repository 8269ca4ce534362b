// Runs a graph, and then a second one that draws and writes its report.
import { basename } from 'node:path'
import * as Effect from 'effect/Effect'
import { declaredHandles, type Handle, originOf } from '../../graph/core/handle.ts'
import type { Artifact } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { foldGraph } from '../../graph/explain/fold.ts'
import { findTarget } from '../../graph/files/target.ts'
import { parameter } from '../../graph/parameters/parameters.ts'
import { FilePath, Flag } from '../../graph/parameters/schemas.ts'
import { writerTask } from '../../nodes/kit/exports/export-task.ts'
import { PICTURE_FILE, pictureContents } from '../../nodes/kit/exports/formats.ts'
import { render } from '../../nodes/plot/render.ts'
import { type PromiseRunOptions, runWith } from '../run.ts'
import { contentsOf, type PlannedPicture, type ReportContents } from './contents.ts'
import { type Picture, reportPage } from './page.ts'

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
const draw = ({ caption, plot }: PlannedPicture, context: Context): Effect.Effect<Picture, unknown> =>
  context.need(render({ plot, format: 'png' })).pipe(
    Effect.map((png) => ({ caption, png: context.work.readInto(png, Buffer.alloc(png.size)).toString('base64') })),
    Effect.catch((failure) =>
      failure._tag === 'LostArtifact' ? Effect.fail(failure) : Effect.succeed({ caption, fault: failure.message }),
    ),
  )

export async function writeReport(
  targets: unknown,
  destination: { readonly out: string; readonly overwrite?: boolean },
  options: PromiseRunOptions,
): Promise<{ path: string; warnings: string[] }> {
  const values = new Map<Handle, unknown>()
  const observer = {
    began: () => {},
    ended: (_: string, handle: Handle, value: unknown) => void values.set(handle, value),
  }
  const place = { '--out': destination.out, overwrite: destination.overwrite }
  // The report's run is recorded under another name, so that the graph's next run is compared with the graph's last
  // one.
  const apart = { ...options, graph: `${options.graph} (report)`, onEvent: undefined }
  await runWith(checkPlace(null, place), { ...apart, set: {} }, { isRecorded: false })
  const first = await runWith(targets, options, { observer })
  const { contents, pictures } = contentsOf(targets, values)
  const params = new Map(Object.entries(first.params))
  const about = {
    title: basename(options.graph ?? 'graph'),
    run: first,
    calls: foldGraph(targets, params, () => new Map()).nodes,
  }
  const page = defineTask({
    name: 'report.page',
    cached: false,
    run: Effect.fnUntraced(function* (shown: ReportContents, _: unknown, context: Context) {
      const drawn = yield* Effect.forEach(pictures, (wanted) => draw(wanted, context), { concurrency: 'unbounded' })
      return context.work.keep(Buffer.from(reportPage({ ...shown, ...about, pictures: drawn })))
    }),
  })
  const settings = declaredHandles(targets).filter((handle) => originOf(handle).kind === 'param')
  const second = await runWith({ path: save(page(contents), place), settings }, apart, { inputs: first.inputs })
  return { path: second.values.path, warnings: first.warnings }
}
