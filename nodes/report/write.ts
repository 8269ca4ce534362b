// Runs a graph, and then a second one that draws and writes its report.
import { basename } from 'node:path'
import * as Effect from 'effect/Effect'
import { declaredHandles } from '../../graph/calls.ts'
import { foldGraph } from '../../graph/explain/fold.ts'
import { type Handle, originOf } from '../../graph/handle.ts'
import { parameter } from '../../graph/parameters.ts'
import { type Context, defineTask } from '../../graph/task.ts'
import { markedFormat, publishMarked } from '../export/exportpng.ts'
import { findTarget, type Target } from '../export/target.ts'
import { render } from '../plots/render.ts'
import { type PromiseRunOptions, run, runObserved } from '../run.ts'
import { FilePath, Flag } from '../schemas.ts'
import { type Contents, contentsOf, type Wanted } from './contents.ts'
import { type Picture, reportPage } from './page.ts'

const REPORT = markedFormat('report', '--out')

const place = defineTask({
  name: 'report.target',
  unspoken: true,
  parameters: { out: parameter(FilePath), overwrite: parameter(Flag, false) },
  cached: false,
  light: true,
  run: (_: null, { out, overwrite }, context) => findTarget(REPORT, out, overwrite, context),
})

/** An image that cannot be drawn, such as a blank one's spectrum, must not cost the whole report. */
const draw = ({ caption, plot }: Wanted, context: Context): Effect.Effect<Picture, unknown> =>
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
  const target = place(null, destination)
  // It is a run of its own, so that the graph's next run is explained against the graph alone.
  const apart = { ...options, graph: `${options.graph} (report)`, onEvent: undefined }
  await run(target, { ...apart, set: {} })
  const first = await runObserved(targets, options, observer)
  const { contents, pictures } = contentsOf(targets, values)
  const params = new Map(Object.entries(first.params))
  const about = {
    title: basename(options.graph ?? 'graph'),
    run: first,
    calls: foldGraph(targets, params, () => new Map()).nodes,
  }
  const write = defineTask({
    name: 'report',
    counted: 'export',
    cached: false,
    run: Effect.fnUntraced(function* (input: { contents: Contents; target: Target }, _: unknown, context: Context) {
      const drawn = yield* Effect.forEach(pictures, (wanted) => draw(wanted, context), { concurrency: 'unbounded' })
      const page = reportPage({ ...input.contents, ...about, pictures: drawn })
      return yield* publishMarked(REPORT, input.target, Buffer.from(page), context)
    }),
  })
  const settings = declaredHandles(targets).filter((handle) => originOf(handle).kind === 'param')
  const second = await run({ path: write({ contents, target }), settings }, apart)
  return { path: second.values.path, warnings: first.warnings }
}
