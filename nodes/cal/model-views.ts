// Which blocks see a model alike. Each such view has one transform of each plane.
import type { Work } from '../../graph/stage.ts'
import { DataError } from '../../src/errors.ts'
import type { PixelWindow } from '../../src/gridding/gridder.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { dishOf } from '../../src/image/primary-beam.ts'
import type { Dish } from '../../src/image/primary-beam-model.ts'
import { patchOf } from '../../src/mosaic/patch.ts'
import type { Pointing } from '../../src/mosaic/pattern.ts'
import { aimAtBox } from '../../src/predict/aim.ts'
import { boxWithin } from '../../src/predict/points.ts'
import type { Band } from '../../src/regrid/taps.ts'
import { toPixel } from '../../src/sky/projection.ts'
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

/** The kinds of dish, and each antenna's place among them, or -1 if its size is unknown. */
function dishKinds({ antennas }: VisMeta, telescope: string, frequency: number) {
  const names = antennas.map(({ diameter }) => JSON.stringify(dishOf(telescope, diameter, frequency) ?? null))
  const distinct = [...new Set(names)].filter((name) => name !== 'null').sort()
  return { dishes: distinct.map((name): Dish => JSON.parse(name)), kinds: names.map((name) => distinct.indexOf(name)) }
}

function pairsIn(work: Work, task: string, { details }: Wanted, kinds: readonly number[]): [number, number][] {
  const { antenna1, antenna2 } = work.load(details)
  const found = new Set<number>()
  for (let row = 0; row < antenna1.length; row++) {
    const [first, second] = [kinds[antenna1[row]], kinds[antenna2[row]]]
    if (!(first >= 0 && second >= 0)) {
      throw new DataError(
        `${task}: the data do not give the size of antenna ${first >= 0 ? antenna2[row] : antenna1[row]}, and a ` +
          "mosaic's model needs its primary beam. Leave it out with split's antenna.",
      )
    }
    found.add(Math.min(first, second) * kinds.length + Math.max(first, second))
  }
  return [...found].sort((a, b) => a - b).map((pair) => [Math.floor(pair / kinds.length), pair % kinds.length])
}

/** One for each field, window and pair of dishes whose primary beam reaches the model. */
export function mosaicViews(work: Work, { task, header, box: whole, meta, wanted }: Scene): View[] {
  const views = new Map<string, (View & { aim: KeptSight['aim'] }) | undefined>()
  const byWindow = new Map<string, ReturnType<typeof dishKinds>>()
  for (const [index, one] of wanted.entries()) {
    const { field, window, observation } = one.block
    const { frequencies } = meta.windows[window]
    const ends = [frequencies[0], frequencies[frequencies.length - 1]]
    const frequency = (ends[0] + ends[1]) / 2
    const telescope = meta.observations[observation]?.telescope ?? header.observation.telescope
    const { dishes, kinds } = once(byWindow, `${window} ${telescope}`, () => dishKinds(meta, telescope, frequency))
    const isAlike = kinds.every((kind) => kind === 0)
    for (const pair of isAlike ? [[0, 0] as const] : pairsIn(work, task, one, kinds)) {
      const view = once(views, `${field} ${window} ${telescope} ${pair}`, () => {
        const direction = centreOf(task, meta.fields[field], header)
        const pointing = { dishes: [dishes[pair[0]], dishes[pair[1]]] as const, centre: toPixel(header, direction) }
        const box = boxWithin(whole, patchOf(pointing, Math.min(...ends), header.geometry).box)
        if (!box) return undefined
        const aim = aimAtBox(header, pointing.centre, box, direction)
        return { box, pointing: { ...pointing, frequency }, viewers: [], aim }
      })
      view?.viewers.push({ index, aim: view.aim, ...(!isAlike && { between: { pair, kinds } }) })
    }
  }
  return [...views.values()].filter((view) => view !== undefined)
}
