import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { fullHash } from '../../graph/core/keys.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Written } from '../../graph/parameters/parameters.ts'
import { MIN_BEAM_PIXELS, pixelsAcross } from '../../src/image/beam.ts'
import { isNearBeam } from '../../src/image/common-beam.ts'
import type { Beam, ImageHeader, SkyGrid } from '../../src/image/header.ts'
import { turnBeams } from '../../src/image/regrid-frames.ts'
import { edgeShares, type Span } from '../../src/image/regrid-sinc.ts'
import type { Interpolation } from '../../src/image/regrid-sky.ts'
import { type ChannelShare, interpolationShares, WIDER } from '../../src/image/regrid-spectral.ts'
import { unitArea } from '../../src/units/pixel-unit.ts'
import { formatQuantity } from '../../src/units/quantity.ts'
import type { Image, ImageDescription, Plane } from '../kit/planes/image.ts'
import { declaredImage, requireImage } from '../kit/planes/input.ts'
import { requirePlanes } from '../kit/planes/memory.ts'
import { planeBytes, planeMemory } from '../kit/planes/pixels.ts'
import type { Terms } from '../kit/planes/plane-sum.ts'
import { parameters, refused } from './imregrid-parameters.ts'
import { methodOf, planRegrid, type RegridPlan, refuse, type Settings } from './imregrid-plan.ts'
import { type EdgeTerms, type RegridInput, regridPlane } from './imregrid-stage.ts'
import { declaredTemplate, type Template } from './imregrid-template.ts'

/** Five sums and a plane being read, or one sum and two doubles for each pixel's corner; then the new plane, its sums and its places. */
const memoryOf = (own: ImageHeader, { header, sky, spans }: RegridPlan): number =>
  (sky?.sharesFlux || spans ? 6 : 2) * planeBytes(own.geometry) +
  planeMemory(own.geometry) +
  (sky?.sharesFlux ? 6 : 4) * planeBytes(header.geometry)

/** What keeps the flux of smooth emission that is per pixel, and is interpolated. */
function fluxFactor({ unit }: ImageHeader, { sky }: RegridPlan): number {
  if (!sky || sky.sharesFlux || unitArea(unit) !== 'pixel') return 1
  const [from, to] = [sky.from.geometry, sky.to.geometry]
  return sky.stretches ? (from.nx * from.ny) / (to.nx * to.ny) : (to.cellX * to.cellY) / (from.cellX * from.cellY)
}

const rounded = (value: number): number => Number(value.toPrecision(3))

/** Why the new pixels cannot hold the image, if a source could fall between them. */
function undersampling({ header: own, beams = [] }: Omit<Image, 'planes'>, { sky }: RegridPlan): string | undefined {
  if (!sky || sky.stretches || unitArea(own.unit) === 'pixel') return undefined
  const across = (list: readonly (Beam | null)[], grid: SkyGrid): number =>
    list.reduce((least, beam) => (beam ? Math.min(least, pixelsAcross(beam, grid)) : least), Infinity)
  const after = across(turnBeams(beams, sky.from, sky.to), sky.to)
  if (after >= MIN_BEAM_PIXELS || WIDER * after >= across(beams, sky.from)) return undefined
  const { cellX, cellY } = sky.to.geometry
  return (
    `the beam is only ${rounded(after)} of the new pixels across, so sources would fall between them and lose their flux. ` +
    `Use imsmooth first, to a beam of ${formatQuantity(2 * Math.max(cellX, cellY), 'angle')} or more, or give a finer template.`
  )
}

/** What one of CASA's interpolations gets wrong, when it is asked for by name. */
function warningsOf(image: Image, plan: RegridPlan, { interpolation }: Settings): string[] {
  if (interpolation === 'auto') return []
  const [{ unit }, { positions, sky }] = [image.header, plan]
  const warnings = [undersampling(image, plan) ?? []].flat()
  if (sky && unitArea(unit) === 'pixel') {
    warnings.push(
      `the image is in ${unit}, and '${interpolation}' keeps the flux of smooth emission, but not of single pixels such ` +
        'as clean components. Leave interpolation out to keep both.',
    )
  }
  const spacing = Math.abs(positions[positions.length - 1] - positions[0]) / (positions.length - 1)
  if (spacing > WIDER) {
    warnings.push(
      `the new channels are ${rounded(spacing)} times as wide as the old, and '${interpolation}' does not average, so the ` +
        'noise does not fall and a narrow line may be missed. Leave interpolation out to count every channel.',
    )
  }
  return warnings
}

/** The one beam of the planes that make a new one. */
function beamOf(beams: readonly (Beam | null)[], shares: readonly ChannelShare[]): Beam | null {
  const [first = null, ...others] = shares.map(({ index }) => beams[index]).filter((beam) => beam !== null)
  if (first && others.some((other) => !isNearBeam(first, other))) {
    refuse(
      'the planes have different beams, so channels cannot be interpolated between them. ' +
        "Use imsmooth with kernel: 'commonbeam' first, or keep the channels with axes: [0, 1].",
    )
  }
  return first
}

const sharesOf = (
  { spectral }: ImageHeader,
  { positions, means }: RegridPlan,
  method: Interpolation,
): ChannelShare[][] =>
  positions.map((position, at) => means?.[at] ?? interpolationShares(position, spectral.channels.length - 1, method))

interface Input<Given> {
  readonly image: Given
  readonly template: Template
}

function prepare(
  { image, template }: Input<ImageDescription & Pick<Image, 'beams'>>,
  settings: Settings,
  context: Context,
): { plan: RegridPlan; outline: Omit<Image, 'planes'> } {
  requireImage('imregrid', image)
  const { header: own, beams: ownBeams } = image
  const plan = planRegrid(own, template, settings)
  const { header } = plan
  requirePlanes(
    context,
    'imregrid',
    planeBytes(own.geometry) > planeBytes(header.geometry) ? own.geometry : header.geometry,
    memoryOf(own, plan),
  )
  const problem = settings.interpolation === 'auto' && undersampling(image, plan)
  if (problem) refuse(problem)
  const beams = ownBeams && sharesOf(own, plan, methodOf(settings)).map((shares) => beamOf(ownBeams, shares))
  return { plan, outline: { header, ...(beams && { beams: turnBeams(beams, own, header) }) } }
}

/** What makes the sum of `shares` band-limited. Planes with other beams have no part in it. */
function correctionsOf({ planes, beams }: Image, shares: readonly ChannelShare[], span?: Span | null): EdgeTerms[] {
  if (!span || shares.length < 2 || shares.some(({ index }) => index < span.first || index >= span.end)) return []
  const haveOneBeam = (index: number, other: number): boolean => {
    const [beam, second] = [beams?.[index], beams?.[other]]
    return !beam || !second || isNearBeam(beam, second)
  }
  return edgeShares(span, haveOneBeam).map((list) =>
    list.map(({ index, weights }) => ({ plane: planes[index], weights })),
  )
}

/** For each new channel, its plane if that takes no work, or else how to make it. */
function recipesOf(image: Image, plan: RegridPlan, method: Interpolation): (Plane | RegridInput)[] {
  const { header, planes } = image
  const { sky } = plan
  const factor = fluxFactor(header, plan)
  const termsOf = (shares: readonly ChannelShare[]): Terms =>
    shares.map(({ index, share }) => ({ plane: planes[index], weight: share * factor }))
  const splines = method === 'cubic' ? sharesOf(header, plan, method) : undefined
  return sharesOf(header, plan, splines ? 'linear' : method).map((shares, channel) => {
    if (shares.length === 0) return { kind: 'constant', value: Number.NaN }
    if (shares.length === 1 && !sky) return planes[shares[0].index]
    const finer = splines && shares.length > 1 && { finer: termsOf(splines[channel]) }
    const corrections = correctionsOf(image, shares, plan.spans?.[channel])
    return {
      terms: termsOf(shares),
      ...finer,
      ...(corrections.length > 0 && { corrections }),
      geometry: header.geometry,
      ...(sky && { sky }),
    }
  })
}

const regrid = defineTask<Input<Image>, typeof parameters, Image>({
  name: 'imregrid',
  version: 3,
  parameters,
  refused,
  describe: (input: Input<ImageDescription>, settings, context) => prepare(input, settings, context).outline,
  run(input, settings, context) {
    const { image, template } = input
    const { plan, outline } = prepare(input, settings, context)
    context.canonical('template', 'frame' in template ? template.frame : 'image')
    for (const warning of warningsOf(image, plan, settings)) context.work.warn(`imregrid: ${warning}`)
    const recipes = recipesOf(image, plan, methodOf(settings))
    // One old plane may serve many channels.
    const distinct = new Map(recipes.flatMap((recipe) => ('terms' in recipe ? [[fullHash(recipe), recipe]] : [])))
    context.files.expectBytes('imregrid', distinct.size * planeBytes(plan.header.geometry))
    const each = { label: 'imregrid', memory: memoryOf(image.header, plan) }
    return Effect.map(context.map(regridPlane, [...distinct.values()], each), (results): Image => {
      const made = new Map(
        [...distinct.keys()].map((key, at) => [key, { kind: 'pixels', pixels: results[at] } as const]),
      )
      return { ...outline, planes: recipes.map((recipe) => made.get(fullHash(recipe)) ?? (recipe as Plane)) }
    })
  },
})

export type RegridOptions = Written<typeof parameters> & {
  /** An image, the path of one, or a frame: `'ICRS'`, `'J2000'`, `'B1950'` or `'GALACTIC'`. */
  readonly template: Lazy<Image> | Lazy<string>
}

/** An image on the pixels and channels of another, or in another frame. */
export function imregrid(image: Lazy<Image>, options: RegridOptions): Handle<Image> {
  const isRecord = typeof options === 'object' && options !== null
  const { template, ...settings } = isRecord ? options : { template: undefined }
  return regrid({ image: declaredImage(image), template: declaredTemplate(template) }, settings)
}
