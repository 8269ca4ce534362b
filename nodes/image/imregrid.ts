import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/handle.ts'
import { fullHash } from '../../graph/keys.ts'
import type { Written } from '../../graph/parameters.ts'
import { type Context, defineTask } from '../../graph/task.ts'
import { isSameBeam } from '../../src/image/beam.ts'
import type { Beam, Geometry, ImageHeader } from '../../src/image/header.ts'
import { turnBeams } from '../../src/image/regrid-frames.ts'
import type { Interpolation } from '../../src/image/regrid-sky.ts'
import { type ChannelShare, interpolationShares } from '../../src/image/regrid-spectral.ts'
import type { Image, ImageOutline, Plane } from './image.ts'
import { parameters, refused } from './imregrid-parameters.ts'
import { planRegrid, type RegridPlan, refuse, type Settings } from './imregrid-plan.ts'
import { type RegridInput, regridPlane } from './imregrid-stage.ts'
import { declaredTemplate, type Template } from './imregrid-template.ts'
import { declaredImage, requireImage } from './input.ts'
import { planeBytes, planeMemory } from './pixels.ts'
import type { Terms } from './plane-sum.ts'

/** CASA's limits: flux may be lost with fewer pixels across the beam, unless the new cell is below this part of the old. */
const SAFE_SAMPLING: Readonly<Record<Interpolation, readonly [pixels: number, cell: number]>> = {
  nearest: [5, 0.5],
  linear: [3, 0.75],
  cubic: [3, 1],
}

/** Beyond the rounding of a header. */
const LARGER = 1.001

const isPerPixel = (unit: string): boolean => /\/pixel/i.test(unit)
const rounded = (value: number): number => Number(value.toPrecision(3))
const cellOf = ({ cellX, cellY }: Geometry): number => Math.max(cellX, cellY)

/** Two sums and a plane being read; then the new plane, and three words for the place of each of its pixels. */
const memoryOf = (own: ImageHeader, made: ImageHeader): number =>
  2 * planeBytes(own.geometry) + planeMemory(own.geometry) + 4 * planeBytes(made.geometry)

/** What keeps the flux of an image whose unit is per pixel. */
function fluxFactor({ unit }: ImageHeader, { sky }: RegridPlan): number {
  if (!sky || !isPerPixel(unit)) return 1
  const [from, to] = [sky.from.geometry, sky.to.geometry]
  return (to.cellX * to.cellY) / (from.cellX * from.cellY)
}

function warningsOf({ header: own, beams = [] }: Image, plan: RegridPlan, { interpolation }: Settings): string[] {
  const warnings: string[] = []
  const [oldCell, cell] = [own, plan.header].map(({ geometry }) => cellOf(geometry))
  const across =
    beams.reduce((least, beam) => Math.min(least, beam?.minor ?? least), Infinity) / Math.max(oldCell, cell)
  const [pixels, part] = SAFE_SAMPLING[interpolation]
  if (plan.sky && across * LARGER < pixels && cell > LARGER * part * oldCell) {
    warnings.push(
      `the beam is only ${rounded(across)} pixels across, so flux may be lost. Compare the flux before and after, ` +
        'and if need be use a finer template or imsmooth first.',
    )
  }
  if (plan.sky && isPerPixel(own.unit)) {
    warnings.push(
      `the image is in ${own.unit}, so it is multiplied by the ratio of the pixels' areas, ` +
        `${rounded(fluxFactor(own, plan))}. That keeps the flux of smooth emission, but not of single pixels such as ` +
        'clean components: use imsmooth first. tclean takes a startmodel on any grid.',
    )
  }
  const { positions } = plan
  const spacing = Math.abs(positions[positions.length - 1] - positions[0]) / (positions.length - 1)
  if (spacing > LARGER) {
    warnings.push(
      `the new channels are ${rounded(spacing)} times as wide as the old. They are interpolated, not averaged, so the ` +
        'noise does not fall and a narrow line may be missed. To average them, use specsmooth first.',
    )
  }
  return warnings
}

/** The one beam of the planes that make a new one. */
function beamOf(beams: readonly (Beam | null)[], shares: readonly ChannelShare[]): Beam | null {
  const [first = null, ...others] = shares.map(({ index }) => beams[index]).filter((beam) => beam !== null)
  if (first && others.some((other) => !isSameBeam(first, other))) {
    refuse(
      'the planes have different beams, so channels cannot be interpolated between them. ' +
        "Use imsmooth with kernel: 'commonbeam' first, or keep the channels with axes: [0, 1].",
    )
  }
  return first
}

const sharesOf = ({ spectral }: ImageHeader, { positions }: RegridPlan, method: Interpolation): ChannelShare[][] =>
  positions.map((position) => interpolationShares(position, spectral.channels.length - 1, method))

interface Input<Given> {
  readonly image: Given
  readonly template: Template
}

function prepare(
  { image, template }: Input<ImageOutline & Pick<Image, 'beams'>>,
  settings: Settings,
  context: Context,
): { plan: RegridPlan; outline: Omit<Image, 'planes'> } {
  requireImage('imregrid', image)
  const { header: own, beams: ownBeams } = image
  const plan = planRegrid(own, template, settings)
  const { header } = plan
  context.requireMemory('imregrid', memoryOf(own, header))
  const beams = ownBeams && sharesOf(own, plan, settings.interpolation).map((shares) => beamOf(ownBeams, shares))
  return { plan, outline: { header, ...(beams && { beams: turnBeams(beams, own, header) }) } }
}

/** For each new channel, its plane if that takes no work, or else how to make it. */
function recipesOf({ header, planes }: Image, plan: RegridPlan, method: Interpolation): (Plane | RegridInput)[] {
  const { sky } = plan
  const factor = fluxFactor(header, plan)
  const termsOf = (shares: readonly ChannelShare[]): Terms =>
    shares.map(({ index, share }) => ({ plane: planes[index], weight: share * factor }))
  const splines = method === 'cubic' ? sharesOf(header, plan, method) : undefined
  return sharesOf(header, plan, splines ? 'linear' : method).map((shares, channel) => {
    if (shares.length === 0) return { kind: 'constant', value: Number.NaN }
    if (shares.length === 1 && !sky) return planes[shares[0].index]
    const finer = splines && shares.length > 1 && { finer: termsOf(splines[channel]) }
    return { terms: termsOf(shares), ...finer, geometry: header.geometry, ...(sky && { sky }) }
  })
}

const regrid = defineTask<Input<Image>, typeof parameters, Image>({
  name: 'imregrid',
  version: 1,
  parameters,
  refused,
  outline: (input: Input<ImageOutline>, settings, context) => prepare(input, settings, context).outline,
  run(input, settings, context) {
    const { image, template } = input
    const { plan, outline } = prepare(input, settings, context)
    context.spell('template', 'frame' in template ? template.frame : 'image')
    for (const warning of warningsOf(image, plan, settings)) context.work.warn(`imregrid: ${warning}`)
    const recipes = recipesOf(image, plan, settings.interpolation)
    // One old plane may serve many channels.
    const distinct = new Map(recipes.flatMap((recipe) => ('terms' in recipe ? [[fullHash(recipe), recipe]] : [])))
    context.expectBytes('imregrid', distinct.size * planeBytes(plan.header.geometry))
    const each = { label: 'imregrid', memory: memoryOf(image.header, plan.header) }
    return Effect.map(context.each(regridPlane, [...distinct.values()], each), (results): Image => {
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
