// From tclean's parameters, and the array, to what the noise decides in a clean.
import type { Handle, Lazy } from '../../../graph/core/handle.ts'
import type { Work } from '../../../graph/core/stage.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { ParameterError } from '../../../src/errors.ts'
import {
  type ArrayShape,
  CASA_SETTINGS,
  PRESETS,
  type Preset,
  presetFor,
  presetSettings,
  type Settings,
} from '../../../src/imaging/automask/settings.ts'
import { antennaName, baselinesOf } from '../../../src/vis/look/antennas.ts'
import { selectedSets } from '../../kit/blocks/observed.ts'
import type { SelectionTexts } from '../../kit/blocks/selection.ts'
import type { Vis } from '../../kit/blocks/vis.ts'
import { pbmaskOf } from '../masks/parameters.ts'
import { parameters, refused, type TcleanParameters } from '../parameters.ts'

const SETTINGS = Object.keys(CASA_SETTINGS) as (keyof Settings)[]

/** Null if neither the mask nor the threshold comes from the noise. */
export type Automasking = {
  /** Absent unless the masks are automatic. */
  readonly settings?: Settings
  readonly nsigma: number
  readonly fastnoise: boolean
  /** Only pixels where the primary beam is above this level count. */
  readonly limit: number
  readonly verbose: boolean
} | null

const arrayTask = defineTask({
  name: 'tclean.array',
  parameters,
  refused,
  reads: ['field', 'spw', 'scan', 'intent', 'antenna', 'timerange', 'uvrange', 'observation', 'array'],
  describe(vis: Vis, selection, context): ArrayShape {
    // The selection may hold a cont.dat, which `select` takes too.
    const sets = selectedSets(vis, 'tclean', selection as SelectionTexts, context)
    const baselines = baselinesOf(sets)
    const used = new Set(baselines.flatMap(({ antenna1, antenna2 }) => [antenna1, antenna2]))
    const diameters = sets.flatMap(({ meta: { antennas } }) =>
      antennas.filter((_, id) => used.has(antennaName(antennas, id))).map(({ diameter }) => diameter),
    )
    return {
      diameters: [...new Set(diameters)],
      baseline: baselines[Math.ceil(0.75 * baselines.length) - 1]?.length ?? 0,
    }
  },
})

function pipelinePreset(array: ArrayShape): Preset {
  const preset = presetFor(array)
  if (preset) return preset
  throw new ParameterError(
    `tclean: automask = 'pipeline' is for ALMA's 12 m and 7 m dishes, and these are of ${array.diameters.join(' and ')} m. ` +
      `Leave it out, or name a preset: ${PRESETS.join(', ')}.`,
  )
}

function notePreset(work: Work, preset: Preset, array: ArrayShape | undefined, taken: Partial<Settings>): void {
  const reason = array ? `, as three quarters of the baselines are within ${Math.round(array.baseline)} m` : ''
  const listed = Object.entries(taken).map(([name, value]) => `${name} ${value}`)
  work.note(
    `tclean masks with the ALMA pipeline's preset '${preset}'${/^12m-/.test(preset) ? reason : ''}: ${listed.join(', ')}.`,
  )
}

const automaskTask = defineTask({
  name: 'tclean.automask',
  version: 2,
  parameters,
  refused,
  reads: ['usemask', 'pbmask', 'pblimit', 'specmode', 'nsigma', 'automask', 'verbose', ...SETTINGS],
  describe({ array }: { array: ArrayShape | null }, options, context): Automasking {
    const { work } = context
    const { usemask, automask, nsigma, pblimit, verbose } = options
    const names = SETTINGS.filter((name) => options[name] !== undefined)
    const given: Partial<Settings> = Object.fromEntries(names.map((name) => [name, options[name]]))
    if (usemask !== 'auto-multithresh') {
      if (automask !== 'casa') {
        throw new ParameterError(`tclean: automask = '${automask}' needs usemask: 'auto-multithresh'. Add that.`)
      }
      const idle = names.filter((name) => given[name] !== CASA_SETTINGS[name] && !(name === 'fastnoise' && nsigma > 0))
      if (idle.length > 0) work.warn(`tclean: without usemask: 'auto-multithresh', nothing uses ${idle.join(', ')}.`)
      const limit = Math.max(pbmaskOf(options), pblimit)
      return nsigma > 0 ? { nsigma, fastnoise: given.fastnoise ?? true, limit, verbose } : null
    }
    const preset = automask === 'pipeline' ? pipelinePreset(array as ArrayShape) : automask
    const chosen = preset === 'casa' ? given : { ...presetSettings(preset, options.specmode !== 'mfs'), ...given }
    if (preset !== 'casa') notePreset(work, preset, automask === 'pipeline' ? (array as ArrayShape) : undefined, chosen)
    const settings = { ...CASA_SETTINGS, ...chosen }
    for (const [name, value] of Object.entries(settings)) context.canonical(name, value)
    const limit = Math.max(pbmaskOf(options), Math.abs(pblimit))
    return { settings, nsigma, fastnoise: settings.fastnoise, limit, verbose }
  },
})

/** A graph that gives none of these parameters gets no node for them. */
export function automaskingOf(vis: Lazy<Vis>, options: TcleanParameters): Handle<Automasking> | null {
  const names = ['usemask', 'nsigma', 'automask', 'verbose', ...SETTINGS] as const
  if (names.every((name) => options[name] === undefined)) return null
  return automaskTask({ array: options.automask === undefined ? null : arrayTask(vis, options) }, options)
}
