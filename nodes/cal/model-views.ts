// Which blocks see a model alike. Each such view has one transform of each plane.
import type { Work } from '../../graph/core/stage.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import type { PixelWindow } from '../../src/imaging/gridding/gridder.ts'
import { type DishKinds, dishKinds, rowsByPair, UNKNOWN_DISH } from '../../src/imaging/mosaic/dish-pairs.ts'
import { beamDifference, MAX_BEAM_DIFFERENCE } from '../../src/imaging/mosaic/layout.ts'
import { patchOf } from '../../src/imaging/mosaic/patch.ts'
import type { Pointing } from '../../src/imaging/mosaic/pattern.ts'
import { aimAtBox } from '../../src/imaging/predict/aim.ts'
import { boxWithin } from '../../src/imaging/predict/points.ts'
import type { Band } from '../../src/imaging/regrid/taps.ts'
import { grouped, once, unlike } from '../../src/lists.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import type { Block } from '../kit/blocks/vis.ts'
import { pointingPixel } from '../tclean/setup-beams.ts'
import { centreOf } from './model-frames.ts'
import type { Rows } from './model-stages.ts'
import type { KeptSight } from './model-steps.ts'

/** A block that is to be predicted. */
export interface Wanted extends Rows {
  readonly block: Block
  readonly band: Band
}

export interface View {
  /** The part of the image that it sees. */
  readonly box: PixelWindow
  /** For a mosaic. The frequency is the middle of the window. */
  readonly pointing?: Pointing & { readonly frequency: number }
  /** `index` is a place among the wanted blocks. */
  readonly viewers: ({ readonly index: number } & Omit<KeptSight, 'planes'>)[]
}

export interface Scene {
  readonly task: string
  readonly header: ImageHeader
  /** It holds all the model's flux. */
  readonly box: PixelWindow
  readonly meta: VisMeta
  readonly wanted: readonly Wanted[]
}

/** A block's rows between two kinds of dish. */
interface Viewer extends Pick<View['viewers'][number], 'index' | 'between'> {
  /** Viewers with the same key have the same field, window and dishes. */
  readonly key: string
  readonly field: number
  readonly pointing: Pointing & { readonly frequency: number }
  /** The window's lowest frequency, in Hz. */
  readonly lowest: number
}

/** @param onUnknown Is told of each antenna whose size the data do not give. Its rows are left out. */
function viewersOf(work: Work, { header, meta, wanted }: Scene, onUnknown?: (antenna: number) => void): Viewer[] {
  const tables = new Map<string, DishKinds>()
  return wanted.flatMap(({ block: { field, window, observation }, details }, index) => {
    const { frequencies } = meta.windows[window]
    const ends = [frequencies[0], frequencies[frequencies.length - 1]]
    const frequency = (ends[0] + ends[1]) / 2
    const telescope = meta.observations[observation]?.telescope ?? header.observation.telescope
    const table = once(tables, `${window} ${telescope}`, () => dishKinds(meta.antennas, telescope, frequency))
    const { dishes, kinds, isUniform } = table
    const centre = pointingPixel(header, meta.fields[field])
    const groups =
      isUniform && dishes.length === 1 ? [{ pair: [0, 0] as const, antenna: 0 }] : rowsByPair(work.load(details), table)
    return groups.flatMap(({ pair, antenna }): Viewer[] => {
      if (pair[0] === UNKNOWN_DISH) {
        onUnknown?.(antenna)
        return []
      }
      const pointing = { dishes: [dishes[pair[0]], dishes[pair[1]]] as const, centre, frequency }
      const key = `${field} ${window} ${telescope} ${pair}`
      return [
        { key, field, pointing, lowest: Math.min(...ends), index, ...(!isUniform && { between: { pair, kinds } }) },
      ]
    })
  })
}

/** Twice what tclean takes for one beam, so that any model which it makes for some data suits them. */
const MAX_PLAIN_DIFFERENCE = 2 * MAX_BEAM_DIFFERENCE

/** A model with no primary beam of its own is the sky as one beam sees it, and is refused for data that have several. */
export function checkOneBeam(work: Work, scene: Scene): void {
  const { task, header, box, meta } = scene
  const viewers = viewersOf(work, scene)
  const pointings = unlike(viewers.map(({ pointing: { dishes, centre } }) => ({ dishes, centre })))
  const lowest = viewers.reduce((least, viewer) => Math.min(least, viewer.lowest), Infinity)
  const difference = beamDifference(pointings, box, lowest, header.geometry)
  if (difference <= MAX_PLAIN_DIFFERENCE) return
  const names = [...new Set(viewers.map(({ field }) => meta.fields[field].name))].slice(0, 5).join(', ')
  throw new ParameterError(
    `${task}: the model is the sky as one primary beam sees it, but the beams of the selected data (${names}) differ ` +
      `there by ${Math.round(100 * difference)} %. Choose one pointing and size of dish with field or split, ` +
      'or give { image, pb } with the primary beam that the model holds.',
  )
}

/** Every block sees the whole model, with no primary beam. */
export function plainView({ task, header, box, meta, wanted }: Scene): View {
  const { geometry, referencePixel } = header
  const [x, y] = referencePixel
  const isWithin = x >= 0 && x < geometry.nx && y >= 0 && y < geometry.ny
  const touch = isWithin ? referencePixel : ([geometry.nx >> 1, geometry.ny >> 1] as const)
  const aims = new Map<string, KeptSight['aim']>()
  const viewers = wanted.map(({ block: { field } }, index) => ({
    index,
    aim: once(aims, `${field}`, () => aimAtBox(header, touch, box, centreOf(task, meta.fields[field], header))),
  }))
  return { box, viewers }
}

/** One for each field, window and pair of dishes whose primary beam reaches the model. */
export function mosaicViews(work: Work, scene: Scene): View[] {
  const { task, header, box: whole, meta } = scene
  const viewers = viewersOf(work, scene, (antenna) => {
    throw new DataError(
      `${task}: the data do not give the size of antenna ${antenna}, and a ` +
        "mosaic's model needs its primary beam. Leave it out with split's antenna.",
    )
  })
  return grouped(viewers, ({ key }) => key).flatMap((alike): View[] => {
    const [{ field, pointing, lowest }] = alike
    const direction = centreOf(task, meta.fields[field], header)
    const box = Number.isFinite(pointing.centre[0]) && boxWithin(whole, patchOf(pointing, lowest, header.geometry).box)
    if (!box) return []
    const aim = aimAtBox(header, pointing.centre, box, direction)
    return [
      { box, pointing, viewers: alike.map(({ index, between }) => ({ index, aim, ...(between && { between }) })) },
    ]
  })
}
