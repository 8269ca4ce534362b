// The images and pictures that a report shows, each tied to the call that it comes from.
import { basename } from 'node:path'
import { type Handle, handlesIn, nameOf } from '../../graph/core/handle.ts'
import { taskNameOf } from '../../graph/define-task.ts'
import { sourcesOf } from '../../graph/report/products.ts'
import { namedTargets } from '../../graph/report/targets.ts'
import { type CalTable, isCalTable } from '../../nodes/cal/cal-table.ts'
import { immoments } from '../../nodes/image/immoments.ts'
import type { Image } from '../../nodes/kit/planes/image.ts'
import { hasPvHeader } from '../../nodes/kit/planes/input.ts'
import { imview } from '../../nodes/plot/imview.ts'
import { isPlot, type Plot } from '../../nodes/plot/plot-task.ts'
import { plotcal } from '../../nodes/plot/plotcal.ts'
import { plotchannels } from '../../nodes/plot/plotchannels.ts'
import { plotconvergence } from '../../nodes/plot/plotconvergence.ts'
import { plotspectrum } from '../../nodes/plot/plotspectrum.ts'
import type { Cleans } from '../../nodes/tclean/cleans.ts'
import { appliedRounds } from '../../src/calibration/selfcal-rounds.ts'
import { largest } from '../../src/lists.ts'
import { numbered } from '../../system/numbered.ts'
import { isImage } from '../inspect/content.ts'
import type { GraphCalls, NumberedCall } from './calls.ts'
import { gaincalWords, outcomeOf, solutionWords } from './preparation.ts'

export interface PlannedPicture {
  readonly caption: string
  /** The call that made what it shows. */
  readonly call: NumberedCall
  /** The call under whose heading it stands: its clean's if it has one, or else that of what it shows. */
  readonly owner: NumberedCall
  readonly plot: Handle<Plot>
}

export interface NamedResult {
  readonly name: string
  readonly handle: Handle
}

/** The name of the first file that a handle goes to as it is, or for a plot, as it is drawn. */
function fileOf(calls: GraphCalls, handle: Handle): string | undefined {
  const writes = ({ name, inputs, handles }: NumberedCall): boolean =>
    /^export(fits|png)$/.test(name) &&
    (handles.includes(handle) ||
      (handlesIn(inputs).includes(handle) && (name === 'exportfits' || isPlot(calls.resolve(handle)))))
  const { path } = Object(
    calls.resolve(calls.all.find(writes)?.handles.find((one) => /\.target$/.test(taskNameOf(one)))),
  )
  return path && basename(path)
}

/** The images and diagrams that the graph exports as FITS, or has as its targets. */
export function imagesOf(calls: GraphCalls): NamedResult[] {
  const targets = new Map(namedTargets(calls.run.targets).map(([name, handle]) => [handle, name]))
  const exported = calls.all.filter(({ name }) => name === 'exportfits').flatMap(({ inputs }) => handlesIn(inputs))
  const isDrawable = (value: unknown): boolean => isImage(value) || hasPvHeader(value)
  const handles = [...new Set([...exported, ...targets.keys()])].filter((handle) => isDrawable(calls.resolve(handle)))
  const labelOf = (handle: Handle): string => {
    const [label = nameOf(handle), call] = [targets.get(handle), calls.of(handle)]
    return label === 'readImage' && call ? basename(String(calls.resolve(call.inputs[0]))) : label
  }
  const names = numbered(handles.map((handle) => fileOf(calls, handle) ?? labelOf(handle)))
  return handles.map((handle, at) => ({ name: names[at], handle }))
}

type Captioned = [caption: string, plot: Handle<Plot>]

function picturesOfImage(name: string, handle: Handle<Image>, value: unknown): Captioned[] {
  if (!isImage(value) || value.planes.length === 1) return [[name, imview(handle)]]
  const peaks = immoments(handle, { moments: [8] })[8]
  return [
    [`${name}: channel maps`, plotchannels(handle)],
    [`${name}: moment 8, from -0.1 of the peak to the peak`, imview(peaks, { range: ['-10%', '100%'] })],
    [`${name}: spectrum of the whole image`, plotspectrum(handle)],
  ]
}

/** How many rounds of self-calibration by hand lie behind these handles: solutions against a clean, one after another. */
export function roundsIn(calls: GraphCalls, cleans: Cleans, handles: unknown): number {
  const rounds = new Map<NumberedCall | undefined, number>()
  const deepest = (value: unknown): number => largest(handlesIn(value).map((one) => rounds.get(calls.of(one)) ?? 0))
  for (const call of calls.all) {
    const isRound = call.name === 'gaincal' && cleans.of(handlesIn(call.options.model)[0]) !== undefined
    rounds.set(call, deepest([call.inputs, call.options]) + Number(isRound))
  }
  return deepest(handles)
}

/** What a call's own results show, whether or not the graph draws them. */
function picturesOfCall(calls: GraphCalls, cleans: Cleans, call: NumberedCall): Captioned[] {
  const own = call.handles.filter((handle) => calls.resolve(handle) !== undefined)
  if (call.name === 'findContinuum') {
    const found = own.find((handle) => taskNameOf(handle) === call.name)
    return found ? [['line-free channels', plotspectrum(found as Handle<Image>)]] : []
  }
  if (call.name === 'selfcal') {
    const { tables, report } = outcomeOf(calls, call)
    return appliedRounds(report).map(({ round, calmode, solint }, at) => [
      `gains of round ${round}, in ${solutionWords(calmode, solint)}`,
      plotcal(tables[at]),
    ])
  }
  const table = own.map((handle) => calls.resolve(handle)).find(isCalTable) as CalTable | undefined
  if (!table) return []
  if (call.name !== 'gaincal') return [[`gains of ${table.$name}`, plotcal(table)]]
  const [model, round] = [cleans.of(handlesIn(call.options.model)[0]), roundsIn(calls, cleans, call.handles)]
  const solved = `in ${gaincalWords(calls, call)}`
  return [
    [
      model ? `gains of round ${round}, ${solved}, against the model of ${model.name}` : `gains ${solved}`,
      plotcal(table),
    ],
  ]
}

/** In the order of their owners' calls. */
export function picturesOf(calls: GraphCalls, cleans: Cleans, images: readonly NamedResult[]): PlannedPicture[] {
  const about = (shown: Handle, subject: Handle = shown) => {
    const [call, owner] = [shown, cleans.of(subject)?.setup ?? subject].map(
      (handle) => calls.of(handle) as NumberedCall,
    )
    return ([caption, plot]: Captioned): PlannedPicture => ({ caption, call, owner, plot })
  }
  const plots = calls.handles.filter((handle) => isPlot(calls.resolve(handle)))
  const pictures = [
    ...calls.all.flatMap((call) =>
      picturesOfCall(calls, cleans, call).map(([caption, plot]) => ({ caption, call, owner: call, plot })),
    ),
    ...images.flatMap(({ name, handle }) =>
      picturesOfImage(name, handle as Handle<Image>, calls.resolve(handle)).map(about(handle)),
    ),
    ...plots.map((plot) => {
      const [subject] = sourcesOf(plot)
      const isOfResult = subject && !Array.isArray(Object(calls.resolve(subject)).sets) && calls.of(subject)
      return about(plot, isOfResult ? subject : plot)([fileOf(calls, plot) ?? nameOf(plot), plot as Handle<Plot>])
    }),
    ...cleans.all
      .filter(({ isCleaned, options }) => isCleaned && calls.resolve(options.niter))
      .map(({ name, cube, setup }) => about(setup)([`${name}: convergence`, plotconvergence(cube.summary)])),
  ]
  return pictures.toSorted((a, b) => a.owner.number - b.owner.number)
}
