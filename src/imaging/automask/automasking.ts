// From tclean's parameters, and the array, to what the noise decides in a clean.

import { ParameterError } from '../../errors.ts'
import { antennaName, baselinesOf } from '../../vis/look/antennas.ts'
import type { Warn } from '../../warn.ts'
import type { ArrayShape, AutomaskSettings, Preset } from './settings.ts'
import { CASA_SETTINGS, PRESETS, presetFor, presetSettings } from './settings.ts'

export const SETTING_NAMES = Object.keys(CASA_SETTINGS) as (keyof AutomaskSettings)[]

/** Null if neither the mask nor the threshold comes from the noise. */
export type Automasking = {
  /** Absent unless the masks are automatic. */
  readonly settings?: AutomaskSettings
  readonly nsigma: number
  readonly fastnoise: boolean
  /** Only pixels where the primary beam is above this level count. */
  readonly limit: number
  readonly verbose: boolean
} | null

export interface AutomaskOptions extends Partial<AutomaskSettings> {
  readonly usemask: string
  readonly automask: Preset | 'casa' | 'pipeline'
  readonly specmode: string
  readonly nsigma: number
  readonly pbmask: number
  readonly pblimit: number
  readonly verbose: boolean
}

/** What CASA takes for a `pbmask` of 0 where `usemask` needs one. */
const USUAL_PBMASK = 0.2

/** The level of the primary beam that bounds the mask, or 0 for none. */
export const pbmaskOf = ({ usemask, pbmask }: { readonly usemask: string; readonly pbmask: number }): number =>
  pbmask === 0 && usemask !== 'user' ? USUAL_PBMASK : pbmask

export function arrayShapeOf(sets: Parameters<typeof baselinesOf>[0]): ArrayShape {
  const baselines = baselinesOf(sets)
  const used = new Set(baselines.flatMap(({ antenna1, antenna2 }) => [antenna1, antenna2]))
  const diameters = sets.flatMap(({ meta: { antennas } }) =>
    antennas.filter((_, id) => used.has(antennaName(antennas, id))).map(({ diameter }) => diameter),
  )
  return {
    diameters: [...new Set(diameters)],
    baseline: baselines[Math.ceil(0.75 * baselines.length) - 1]?.length ?? 0,
  }
}

function pipelinePreset(array: ArrayShape): Preset {
  const preset = presetFor(array)
  if (preset) return preset
  throw new ParameterError(
    `tclean: automask = 'pipeline' is for ALMA's 12 m and 7 m dishes, and these are of ${array.diameters.join(' and ')} m. ` +
      `Leave it out, or name a preset: ${PRESETS.join(', ')}.`,
  )
}

function notePreset(note: Warn, preset: Preset, array: ArrayShape | undefined, taken: Partial<AutomaskSettings>): void {
  const reason = array ? `, as three quarters of the baselines are within ${Math.round(array.baseline)} m` : ''
  const listed = Object.entries(taken).map(([name, value]) => `${name} ${value}`)
  note(
    `tclean masks with the ALMA pipeline's preset '${preset}'${/^12m-/.test(preset) ? reason : ''}: ${listed.join(', ')}.`,
  )
}

/** `array` is needed only for `automask: 'pipeline'`. */
export function chooseAutomasking(
  options: AutomaskOptions,
  array: ArrayShape | null,
  warn: Warn,
  note: Warn,
): Automasking {
  const { usemask, automask, nsigma, pblimit, verbose } = options
  const names = SETTING_NAMES.filter((name) => options[name] !== undefined)
  const given: Partial<AutomaskSettings> = Object.fromEntries(names.map((name) => [name, options[name]]))
  if (usemask !== 'auto-multithresh') {
    if (automask !== 'casa') {
      throw new ParameterError(`tclean: automask = '${automask}' needs usemask: 'auto-multithresh'. Add that.`)
    }
    const idle = names.filter((name) => given[name] !== CASA_SETTINGS[name] && !(name === 'fastnoise' && nsigma > 0))
    if (idle.length > 0) warn(`tclean: without usemask: 'auto-multithresh', nothing uses ${idle.join(', ')}.`)
    const limit = Math.max(pbmaskOf(options), pblimit)
    return nsigma > 0 ? { nsigma, fastnoise: given.fastnoise ?? true, limit, verbose } : null
  }
  const preset = automask === 'pipeline' ? pipelinePreset(array as ArrayShape) : automask
  const chosen = preset === 'casa' ? given : { ...presetSettings(preset, options.specmode !== 'mfs'), ...given }
  if (preset !== 'casa') notePreset(note, preset, automask === 'pipeline' ? (array as ArrayShape) : undefined, chosen)
  const settings = { ...CASA_SETTINGS, ...chosen }
  const limit = Math.max(pbmaskOf(options), Math.abs(pblimit))
  return { settings, nsigma, fastnoise: settings.fastnoise, limit, verbose }
}
