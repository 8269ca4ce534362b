import { GraphError, RunError } from '../../graph/core/errors.ts'
import { type Handle, isHandle, type Lazy, results } from '../../graph/core/handle.ts'
import { isRecord } from '../../graph/core/keys.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Written } from '../../graph/parameters/parameters.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import type { TcleanParameters } from '../tclean/parameters.ts'
import { type Cube, tclean } from '../tclean/tclean.ts'
import type { CalTable } from './cal.ts'
import { maskedClean, withoutDepth } from './selfcal-imaging.ts'
import { loopTask, type Outcome, type SelfcalReport } from './selfcal-loop.ts'
import type { parameters } from './selfcal-parameters.ts'

export type { SelfcalReport }

export interface SelfcalParameters extends Written<typeof parameters> {
  /** tclean's parameters. Its `niter`, `threshold` and `nsigma` are those of the last image alone. */
  readonly imaging: TcleanParameters
}

export interface Selfcal {
  /** The calibrated visibilities, or those that were given if no round was kept. */
  readonly vis: Handle<Vis>
  /** Their restored image. */
  readonly image: Cube['image']
  /** Everything else of that clean, such as `.pbcor`. */
  readonly clean: Cube
  /** Those that were applied, phases first: none, one or two. */
  readonly tables: Handle<CalTable[]> & Readonly<Record<0 | 1, Handle<CalTable>>>
  /** What applycal needs with those tables. */
  readonly spwmap: Handle<number[][]>
  readonly interp: Handle<string[]>
  readonly report: Handle<SelfcalReport>
}

const partTask = defineTask({
  name: 'selfcal.part',
  internal: true,
  run: ({ outcome, name }: { outcome: Outcome; name: keyof Outcome }): unknown => outcome[name],
})

const tableTask = defineTask({
  name: 'selfcal.table',
  internal: true,
  run({ outcome: { tables, report }, index }: { outcome: Outcome; index: number }): CalTable {
    if (index < tables.length) return tables[index]
    throw new RunError(
      `selfcal: there is no tables[${index}], as it applied ${tables.length === 0 ? 'no table' : 'one table'}: ${report.reason}.`,
    )
  },
})

/** Self-calibrates unaided: rounds in phase at ever shorter intervals, then amplitude, each kept only if it helps. */
export function selfcal(vis: Lazy<Vis>, options: SelfcalParameters): Selfcal {
  const { imaging, ...settings } = { ...options }
  if (!isRecord(imaging as unknown) || isHandle(imaging as unknown)) {
    throw new GraphError(
      "selfcal needs imaging, one object of tclean's parameters: selfcal(vis, { imaging: { imsize: 320, cell: '0.1arcsec' } }).",
    )
  }
  const outcome = loopTask({ vis, imaging: withoutDepth(imaging) as never }, settings)
  const part = <Name extends keyof Outcome, Parts extends object>(name: Name, parts?: Parts) =>
    partTask({ outcome, name }, {}, parts) as Handle<Outcome[Name]> & Parts
  const calibrated = part('vis')
  const depth = { niter: part('niter'), nsigma: imaging.threshold === undefined ? part('nsigma') : 0 }
  const last = imaging.niter === undefined ? maskedClean(imaging, depth, part('sidelobethreshold')) : imaging
  const clean = tclean(calibrated, {
    ...last,
    datacolumn: imaging.datacolumn === undefined ? undefined : part('datacolumn'),
  })
  return results('selfcal', {
    vis: calibrated,
    image: clean.image,
    clean,
    tables: part('tables', { 0: tableTask({ outcome, index: 0 }), 1: tableTask({ outcome, index: 1 }) }),
    spwmap: part('spwmap'),
    interp: part('interp'),
    report: part('report'),
  })
}
