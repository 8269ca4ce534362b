// The methods of a paper, worded from what each clean was given and what it came to.
import type { Decoded } from '../../graph/parameters/parameters.ts'
import { deconvolverNamed } from '../../nodes/tclean/deconvolvers/index.ts'
import type { parameters } from '../../nodes/tclean/parameters.ts'
import type { Setup } from '../../nodes/tclean/types.ts'
import type { Beam } from '../../src/image/header.ts'
import { medianBeam } from '../../src/image/overview.ts'
import { type Automasking, pbmaskOf } from '../../src/imaging/automask/automasking.ts'
import type { Stop } from '../../src/imaging/clean/cycles.ts'
import type { Summary } from '../../src/imaging/clean/summary.ts'
import { grouped } from '../../src/lists.ts'
import { toVelocity } from '../../src/sky/spectral/velocity.ts'
import { DEGREE } from '../../src/units/quantity.ts'
import { plural } from '../../system/plural.ts'
import { arcsecWords, beamWords, inWords, levelWords, quantityWords, rounded } from './words.ts'

export interface CleanFacts {
  readonly name: string
  /** Sentences on what was done to its visibilities. */
  readonly preparation: readonly string[]
  readonly options: Decoded<typeof parameters>
  readonly setup: Setup
  readonly automasking: Automasking
  /** Absent if only the dirty image was made. */
  readonly summary?: Summary
  /** Of the restored image, or else the dirty one. The noise is in Jy/beam, and null if it cannot be measured. */
  readonly beams: readonly (Beam | null)[]
  readonly noise: number | null
}

const DECONVOLVERS: Readonly<Record<string, string>> = {
  hogbom: 'Högbom CLEAN',
  clark: 'Clark CLEAN',
  multiscale: 'multiscale CLEAN',
  mtmfs: 'multi-term multi-frequency CLEAN',
}

const STOPS: Readonly<Record<Stop, string>> = {
  threshold: 'reached it',
  nsigma: 'reached it',
  mask: 'had an empty mask',
  niter: 'stopped at the limit on iterations',
  nmajor: 'stopped at the limit on major cycles',
  stalled: 'found no more components above it',
  diverged: 'diverged',
}

const brightness = (jansky: number): string => levelWords(jansky, 'Jy/beam')

function weightingWords({ options: { weighting, robust, noise, perchanweightdensity }, setup }: CleanFacts): string {
  const scheme = {
    briggs: `Briggs weighting (robust ${robust})`,
    briggsbwtaper: `Briggs weighting with a bandwidth taper (briggsbwtaper, robust ${robust})`,
    briggsabs: `absolute Briggs weighting (robust ${robust}, noise ${quantityWords(noise, 'flux')})`,
  }[weighting as string]
  const hasDensity = weighting !== 'natural' && weighting !== 'radial' && setup.header.spectral.channels.length > 1
  const density = perchanweightdensity ? ' for each channel by itself' : ' for all channels together'
  return (scheme ?? `${weighting} weighting`) + (hasDensity ? density : '')
}

function taperWords({ options: { uvtaper } }: CleanFacts): string {
  if (!uvtaper) return 'no uv taper'
  const { kind, major, minor, angle } = uvtaper
  const width = (value: number): string => (kind === 'angle' ? arcsecWords(value, 4) : `${rounded(value / 1000, 4)} kλ`)
  const widths = major === minor ? width(major) : `${width(major)} × ${width(minor)} at ${rounded(angle / DEGREE)}°`
  return `a Gaussian uv taper of ${widths} (${kind === 'angle' ? 'FWHM on the sky' : 'HWHM in the uv plane'})`
}

function imaging(facts: CleanFacts): string {
  const { options, setup } = facts
  const { nx, ny, cellX, cellY } = setup.header.geometry
  const cell = [...new Set([cellX, cellY])].map((size) => arcsecWords(size, 4)).join(' × ')
  const range = [options.uvrange].flat().filter(Boolean).join()
  const stokes = setup.header.stokes === 'I' ? '' : `${setup.header.stokes} `
  return (
    `The ${stokes}visibilities${range && ` in the uv range ${range}`} were imaged${setup.beams === 'mosaic' ? ' as a mosaic' : ''} ` +
    `on ${nx} × ${ny} pixels of ${cell}, with ${weightingWords(facts)} and ${taperWords(facts)}.`
  )
}

function channels({ options: { specmode, interpolation }, setup }: CleanFacts): string {
  const { channels: all, frame, restFrequency: rest, veltype } = setup.header.spectral
  const { frequency, width } = all[all.length >> 1]
  if (specmode === 'mfs')
    return `The selected channels were combined in one plane, at ${quantityWords(frequency, 'frequency', 6)}.`
  const hertz = quantityWords(Math.abs(width), 'frequency', 4)
  const start = `The cube has ${plural(all.length, 'channel')} of`
  const end = `in the ${frame} frame, made by ${interpolation} interpolation.`
  if (!rest) return `${start} ${hertz} from ${quantityWords(all[0].frequency, 'frequency', 9)} ${end}`
  const [low, high, first] = [frequency - width / 2, frequency + width / 2, all[0].frequency].map(
    (one) => toVelocity(one, rest, veltype) / 1000,
  )
  const convention = `${veltype} convention, rest frequency ${quantityWords(rest, 'frequency', 9)}`
  return `${start} ${rounded(Math.abs(high - low), 4)} km/s (${hertz}) from ${Number(first.toFixed(3))} km/s (${convention}) ${end}`
}

function deconvolver({ options: { deconvolver: name, scales, smallscalebias, gain }, setup }: CleanFacts): string {
  const radii = deconvolverNamed(name).hasScales && scales.some((radius) => radius > 0) ? scales : []
  const onSky = radii.map((radius) => arcsecWords(radius * setup.header.geometry.cellX))
  const details = [
    ...(setup.terms ? [plural(setup.terms, 'Taylor term')] : []),
    ...(radii.length > 0 ? [`scales of ${inWords(radii.map(String))} pixels (${inWords(onSky)})`] : []),
    ...(radii.length === 0 && deconvolverNamed(name).hasScales ? ['point components alone'] : []),
    ...(radii.length > 1 && smallscalebias !== 0 ? [`a small-scale bias of ${smallscalebias}`] : []),
    `a loop gain of ${gain}`,
  ]
  return `Deconvolution was by ${DECONVOLVERS[name] ?? name}, with ${inWords(details)}.`
}

function mask({ options, automasking }: CleanFacts): string {
  const given = inWords(options.mask.map((item) => (typeof item === 'string' ? item.trim() : 'an image')))
  const inBeam = `where the primary beam is above ${pbmaskOf(options)}`
  const settings = automasking?.settings
  if (settings) {
    const named = [
      'sidelobethreshold',
      'noisethreshold',
      'lownoisethreshold',
      'negativethreshold',
      'minbeamfrac',
    ] as const
    const levels = named.map((name) => `${name} ${settings[name]}`).join(', ')
    return `The mask was drawn by auto-multithresh (${levels})${given && `, starting from ${given}`}.`
  }
  if (options.usemask === 'pb') return `The mask was the area ${inBeam}.`
  if (!given) return 'No mask was used.'
  return `The mask was given by ${given}${options.pbmask > 0 ? `, ${inBeam}` : ''}.`
}

function depth({ options: { threshold, nsigma, niter } }: CleanFacts, { planes }: Summary): string {
  const levels = [
    ...(threshold > 0 ? [brightness(threshold)] : []),
    ...(nsigma > 0 ? [`${nsigma} times the noise`] : []),
  ]
  const goal = levels.length > 1 ? `the higher of ${inWords(levels)}` : (levels[0] ?? 'zero')
  const stops = (Object.keys(STOPS) as Stop[]).flatMap((stop) => planes.filter((plane) => plane.stop === stop))
  const outcomes = grouped(stops, ({ stop }) => STOPS[stop as Stop]).map((alike) => {
    const some = alike.length === planes.length ? 'every channel' : plural(alike.length, 'channel')
    const [{ stop }] = alike
    return `${planes.length === 1 ? 'the clean' : some} ${STOPS[stop as Stop]}${stop === 'niter' ? ` (${niter})` : ''}`
  })
  return `The threshold was ${[goal, inWords(outcomes)].filter(Boolean).join(': ')}.`
}

function beamAndNoise({ options: { restoringbeam }, summary, beams, noise }: CleanFacts): string[] {
  const beam = medianBeam(beams)
  if (!beam) return []
  const varies = new Set(beams.flatMap((one) => (one ? one.major : []))).size > 1
  const imposed = summary && restoringbeam && (typeof restoringbeam === 'string' ? 'common' : 'imposed')
  const which = imposed ? `The ${imposed} restoring beam` : 'The synthesized beam'
  const trimmed = summary?.trimmed?.length
    ? `, for which ${plural(summary.trimmed.length, 'channel')} had to be blanked`
    : ''
  const where = `${beams.length > 1 ? ' in a channel' : ''}, before primary-beam correction`
  return [
    `${varies ? 'Each channel has its own beam, and the median' : which} is ${beamWords(beam)}${trimmed}.`,
    ...(noise ? [`The noise is ${brightness(noise)}${where}.`] : []),
  ]
}

/** How it was imaged and cleaned, which the rounds of a self-calibration share. */
function recipeOf(facts: CleanFacts): string {
  const { options, summary } = facts
  const hasStart = summary && options.startmodel.some((model) => model !== '')
  const cleaning =
    summary && options.niter > 0
      ? [deconvolver(facts), ...(hasStart ? ['It started from an earlier model.'] : []), mask(facts)]
      : [hasStart ? 'An earlier model was restored, with no further deconvolution.' : 'No deconvolution was done.']
  return [imaging(facts), channels(facts), ...cleaning].join(' ')
}

/** A paragraph for each clean. One that was made as an earlier one was says only that. */
export function methodsOf(cleans: readonly CleanFacts[], release: string): { name: string; text: string }[] {
  const recipes = cleans.map(recipeOf)
  return cleans.map((facts, at) => {
    const { name, preparation, summary, options } = facts
    // The words do not tell one image from another.
    const hasImage = [...options.mask, ...options.startmodel].some((item) => typeof item !== 'string')
    const first = hasImage ? at : recipes.indexOf(recipes[at])
    const sentences = [
      ...(at === 0 ? [`The data were processed with recube ${release}.`] : []),
      ...preparation,
      first === at ? recipes[at] : `Imaging was as for ${cleans[first].name}.`,
      ...(summary && options.niter > 0 ? [depth(facts, summary)] : []),
      ...beamAndNoise(facts),
    ]
    return { name, text: sentences.join(' ') }
  })
}
