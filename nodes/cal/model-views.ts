// Which blocks see a model alike. Each such view has one transform of each plane.
import type { Work } from '../../graph/stage.ts'
import { DataError } from '../../src/errors.ts'
import type { PixelWindow } from '../../src/gridding/gridder.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { type DishKinds, dishKinds, rowsByPair, UNKNOWN_DISH } from '../../src/mosaic/dish-pairs.ts'
import { patchOf } from '../../src/mosaic/patch.ts'
import type { Pointing } from '../../src/mosaic/pattern.ts'
import { aimAtBox } from '../../src/predict/aim.ts'
import { boxWithin } from '../../src/predict/points.ts'
import type { Band } from '../../src/regrid/taps.ts'
import { toPixel } from '../../src/sky/projection.ts'
import { asPointed } from '../../src/vis/field-direction.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import type { Block } from '../vis/vis.ts'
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

function once<Value>(known: Map<string, Value>, key: string, make: () => Value): Value {
  if (!known.has(key)) known.set(key, make())
  return known.get(key) as Value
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

function pairsIn(work: Work, task: string, { details }: Wanted, table: DishKinds): (readonly [number, number])[] {
  if (table.isUniform && table.dishes.length === 1) return [[0, 0]]
  const groups = rowsByPair(work.load(details), table)
  const unknown = groups.find(({ pair }) => pair[0] === UNKNOWN_DISH)
  if (!unknown) return groups.map(({ pair }) => pair)
  throw new DataError(
    `${task}: the data do not give the size of antenna ${unknown.antenna}, and a ` +
      "mosaic's model needs its primary beam. Leave it out with split's antenna.",
  )
}

/** One for each field, window and pair of dishes whose primary beam reaches the model. */
export function mosaicViews(work: Work, { task, header, box: whole, meta, wanted }: Scene): View[] {
  const views = new Map<string, (View & { aim: KeptSight['aim'] }) | undefined>()
  const byWindow = new Map<string, DishKinds>()
  for (const [index, one] of wanted.entries()) {
    const { field, window, observation } = one.block
    const { frequencies } = meta.windows[window]
    const ends = [frequencies[0], frequencies[frequencies.length - 1]]
    const frequency = (ends[0] + ends[1]) / 2
    const telescope = meta.observations[observation]?.telescope ?? header.observation.telescope
    const table = once(byWindow, `${window} ${telescope}`, () => dishKinds(meta.antennas, telescope, frequency))
    const { dishes, kinds, isUniform } = table
    for (const pair of pairsIn(work, task, one, table)) {
      const view = once(views, `${field} ${window} ${telescope} ${pair}`, () => {
        const direction = centreOf(task, meta.fields[field], header)
        const centre = toPixel(header, centreOf(task, asPointed(meta.fields[field]), header))
        const pointing = { dishes: [dishes[pair[0]], dishes[pair[1]]] as const, centre }
        const box = boxWithin(whole, patchOf(pointing, Math.min(...ends), header.geometry).box)
        if (!box) return undefined
        const aim = aimAtBox(header, pointing.centre, box, direction)
        return { box, pointing: { ...pointing, frequency }, viewers: [], aim }
      })
      view?.viewers.push({ index, aim: view.aim, ...(!isUniform && { between: { pair, kinds } }) })
    }
  }
  return [...views.values()].filter((view) => view !== undefined)
}
