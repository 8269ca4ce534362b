// The w term in prediction: whether a group of blocks needs it, and the layers of the model that then stand for it.
// `../gridding/w-layers.ts` explains the method.
import { ParameterError } from '../../errors.ts'
import type { SkyGrid } from '../../image/header.ts'
import { gridOf } from '../../image/regrid-sky.ts'
import { once } from '../../lists.ts'
import type { Vector } from '../../sky/direction.ts'
import { add } from '../../sky/vectors.ts'
import type { Components } from '../clean/components.ts'
import type { PixelWindow } from '../gridding/gridder.ts'
import { depthOfLayer, type Layers, layersFor, MAX_PEAK_LOSS, peakLoss, shareOfLayer } from '../gridding/w-layers.ts'
import { EPSILON } from './degridder.ts'
import type { BlockGroup, GroupMember } from './groups.ts'
import { type Curvature, cornerErrors, curvatureOf, middleOfBox, normalFrom, placeBox } from './placement.ts'
import { weighPoints } from './points.ts'
import { type ModelScene, maxTurns } from './scene.ts'

export interface ModelLayer {
  readonly grid: SkyGrid
  readonly layers: Layers
  readonly index: number
}

/** With a `layer`, the group sees only that share of the model, and at that layer's depth. */
export interface LayerGroup extends BlockGroup {
  readonly layer?: ModelLayer
}

/** The most turns of phase that any of a group's samples has across any of its field's `steps`. */
function maxTurnsIn(
  scene: ModelScene,
  { members }: BlockGroup,
  steps: (member: GroupMember, field: number) => Vector[],
): number {
  const byField = new Map<string, Vector[]>()
  return members.reduce((max, member) => {
    const block = scene.blocks[member.index]
    const own = once(byField, `${block.field}`, () => steps(member, block.field))
    return Math.max(max, ...own.map((step) => maxTurns(block, step)))
  }, 0)
}

/** Visibilities may be imaged with any weights, so the baseline with the largest error decides. */
function isPlacedWell(scene: ModelScene, group: BlockGroup, curvature?: Curvature): boolean {
  const turns = maxTurnsIn(scene, group, ({ placement }, field) =>
    cornerErrors(scene.header, group.box, scene.phaseCentreOf(field), placement, curvature),
  )
  return peakLoss(turns, 1) <= MAX_PEAK_LOSS
}

/** The group as it is if a flat sky serves and the w term is not forced, or else one group for each layer. */
export function withWTerm(scene: ModelScene, flat: BlockGroup, isForced: boolean): LayerGroup[] {
  if (!isForced && isPlacedWell(scene, flat)) return [flat]
  const [grid, { box }] = [gridOf(scene.header), flat]
  const curvature = curvatureOf(grid, box)
  const byField = new Map<string, Pick<GroupMember, 'placement'> & { normal: Vector }>()
  const members = flat.members.map((member) => {
    const { field } = scene.blocks[member.index]
    const own = once(byField, `${field}`, () => {
      const centre = scene.phaseCentreOf(field)
      return { placement: placeBox(grid, middleOfBox(box), box, centre), normal: normalFrom(grid, curvature, centre) }
    })
    return { ...member, ...own }
  })
  const group = { ...flat, members }
  if (!isPlacedWell(scene, group, curvature)) {
    throw new ParameterError(
      `${scene.task}: the model is too wide to be predicted in its projection, ${grid.projection ?? 'SIN'}. ` +
        'Regrid it with imregrid onto an image from tclean, or cut it down with imsubimage.',
    )
  }
  const maxW = maxTurnsIn(scene, group, (_, field) => [normalFrom(grid, curvature, scene.phaseCentreOf(field))])
  const layers = layersFor(curvature.depths, maxW, EPSILON)
  return Array.from({ length: layers.count }, (_, index) => {
    const depth = depthOfLayer(layers, index)
    const atDepth = members.map(({ normal, placement, ...member }) => ({
      ...member,
      placement: { ...placement, middle: add(placement.middle, normal, depth) },
    }))
    return { ...group, members: atDepth, layer: { grid, layers, index } }
  })
}

/** A layer's share of some points, which are numbered by the pixels of the group's box. */
export function pointsOfLayer(points: Components, box: PixelWindow, { grid, layers, index }: ModelLayer): Components {
  const [{ depthAt }, shareAt] = [curvatureOf(grid, box), shareOfLayer(layers, index)]
  return weighPoints(points, box.width, (x, y) => shareAt(depthAt(box.firstX + x, box.firstY + y)))
}
