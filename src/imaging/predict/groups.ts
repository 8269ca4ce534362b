// Which blocks see a model through the same primary beam. Each such group has one transform of each plane.
import { DataError, ParameterError } from '../../errors.ts'
import { grouped, once, unlike } from '../../lists.ts'
import type { PixelWindow } from '../gridding/gridder.ts'
import { type DishKinds, dishKinds, rowsByPair, UNKNOWN_DISH } from '../mosaic/dish-pairs.ts'
import { beamDifference, MAX_BEAM_DIFFERENCE } from '../mosaic/layout.ts'
import { patchOf } from '../mosaic/patch.ts'
import type { Pointing } from '../mosaic/pattern.ts'
import type { DishPairRows } from './block.ts'
import { type Placement, placeBox } from './placement.ts'
import { boxWithin } from './points.ts'
import type { ModelScene } from './scene.ts'

/** A pointing, with the frequency of its primary beam in Hz. */
export type TunedPointing = Pointing & { readonly frequency: number }

/** A block, or its rows between two kinds of dish. */
export interface GroupMember {
  /** A place among the scene's blocks. */
  readonly index: number
  readonly placement: Placement
  readonly between?: DishPairRows
}

export interface BlockGroup {
  /** The part of the image that it sees. */
  readonly box: PixelWindow
  /** For a mosaic. The frequency is the middle of the window. */
  readonly pointing?: TunedPointing
  readonly members: readonly GroupMember[]
}

interface PointedRows extends Omit<GroupMember, 'placement'> {
  /** Rows with the same key have the same field, window and dishes. */
  readonly key: string
  readonly field: number
  readonly pointing: TunedPointing
  /** The window's lowest frequency, in Hz. */
  readonly lowest: number
}

/** @param onUnknown Is told of each antenna whose size the data do not give. Its rows are left out. */
function pointedRows(scene: ModelScene, onUnknown?: (antenna: number) => void): PointedRows[] {
  const { header, meta } = scene
  const tables = new Map<string, DishKinds>()
  return scene.blocks.flatMap(({ field, window, observation, details }, index) => {
    const { frequencies } = meta.windows[window]
    const ends = [frequencies[0], frequencies[frequencies.length - 1]]
    const frequency = (ends[0] + ends[1]) / 2
    const telescope = meta.observations[observation]?.telescope ?? header.observation.telescope
    const table = once(tables, `${window} ${telescope}`, () => dishKinds(meta.antennas, telescope, frequency))
    const { dishes, kinds, isUniform } = table
    const centre = scene.pointingOf(field)
    return rowsByPair(details, table).flatMap(({ pair, antenna }): PointedRows[] => {
      if (pair[0] === UNKNOWN_DISH) {
        onUnknown?.(antenna)
        return []
      }
      const pointing = { dishes: [dishes[pair[0]], dishes[pair[1]]] as const, centre, frequency }
      const key = `${field} ${window} ${telescope} ${pair}`
      const between = isUniform ? undefined : { pair, kinds }
      return [{ key, field, pointing, lowest: Math.min(...ends), index, between }]
    })
  })
}

/** Twice what tclean takes for one beam, so that any model which it makes for some data suits them. */
const MAX_PLAIN_DIFFERENCE = 2 * MAX_BEAM_DIFFERENCE

/** A model with no primary beam of its own is the sky as one beam sees it, and is refused for data that have several. */
function checkOneBeam(scene: ModelScene): void {
  const { task, header, box, meta } = scene
  const all = pointedRows(scene)
  const pointings = unlike(all.map(({ pointing: { dishes, centre } }) => ({ dishes, centre })))
  const lowest = all.reduce((min, rows) => Math.min(min, rows.lowest), Infinity)
  const difference = beamDifference(pointings, box, lowest, header.geometry)
  if (difference <= MAX_PLAIN_DIFFERENCE) return
  const names = [...new Set(all.map(({ field }) => meta.fields[field].name))].slice(0, 5).join(', ')
  throw new ParameterError(
    `${task}: the model is the sky as one primary beam sees it, but the beams of the selected data (${names}) differ ` +
      `there by ${Math.round(100 * difference)} %. Choose one pointing and size of dish with field or split, ` +
      'or give { image, pb } with the primary beam that the model holds.',
  )
}

/** Every block sees the whole model, with no primary beam. */
export function plainGroup(scene: ModelScene): BlockGroup {
  checkOneBeam(scene)
  const { header, box } = scene
  const { geometry, referencePixel } = header
  const [x, y] = referencePixel
  const isWithin = x >= 0 && x < geometry.nx && y >= 0 && y < geometry.ny
  const touch = isWithin ? referencePixel : ([geometry.nx >> 1, geometry.ny >> 1] as const)
  const byField = new Map<string, Placement>()
  const members = scene.blocks.map(({ field }, index) => ({
    index,
    placement: once(byField, `${field}`, () => placeBox(header, touch, box, scene.phaseCentreOf(field))),
  }))
  return { box, members }
}

/** One for each field, window and pair of dishes whose primary beam reaches the model. */
export function mosaicGroups(scene: ModelScene): BlockGroup[] {
  const { task, header, box: whole } = scene
  const all = pointedRows(scene, (antenna) => {
    throw new DataError(
      `${task}: the data do not give the size of antenna ${antenna}, and a ` +
        "mosaic's model needs its primary beam. Leave it out with split's antenna.",
    )
  })
  return grouped(all, ({ key }) => key).flatMap((alike): BlockGroup[] => {
    const [{ field, pointing, lowest }] = alike
    const centre = scene.phaseCentreOf(field)
    const box = Number.isFinite(pointing.centre[0]) && boxWithin(whole, patchOf(pointing, lowest, header.geometry).box)
    if (!box) return []
    const placement = placeBox(header, pointing.centre, box, centre)
    return [{ box, pointing, members: alike.map(({ index, between }) => ({ index, placement, between })) }]
  })
}
