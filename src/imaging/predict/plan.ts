// How each plane of a model is to be sampled for a group of blocks: by a direct sum, or through a grid.
import { ParameterError } from '../../errors.ts'
import type { ImageHeader } from '../../image/header.ts'
import { formatQuantity } from '../../units/quantity.ts'
import type { PixelWindow } from '../gridding/gridder.ts'
import type { ChannelGrid, Tuning } from '../regrid/taps.ts'
import { type FringeLimits, type GridLayout, gridBytes, isSumQuicker, layOutGrid } from './degridder.ts'
import type { BlockGroup, TunedPointing } from './groups.ts'
import { MAX_HELD_BYTES } from './held.ts'
import { boxWithin } from './points.ts'
import { type ModelScene, maxTurns } from './scene.ts'
import { forEachShare, type ModelSpectrum } from './spectrum.ts'
import type { LayerGroup, ModelLayer } from './w-term.ts'

export interface PlanePlan {
  readonly box: PixelWindow
  /** One pointing of a mosaic, whose primary beam at this frequency multiplies the points. */
  readonly seenBy?: TunedPointing
  /** Absent if the points are to be summed. */
  readonly layout?: GridLayout
  /** Present if the w term is corrected. */
  readonly layer?: ModelLayer
}

export interface GroupPlan {
  /** Null for a plane that has no flux within the group's box. */
  readonly planes: readonly (PlanePlan | null)[]
  /** Whether the longest baselines' fringes are finer than two pixels. */
  readonly isUndersampled: boolean
  /** How many of the group's channels take from some plane, and how many from none. */
  readonly covered: number
  readonly uncovered: number
}

function fringeLimitsOf({ blocks }: ModelScene, { members }: BlockGroup): FringeLimits {
  const along = (axis: 'alongX' | 'alongY'): number =>
    members.reduce((max, { index, placement }) => Math.max(max, maxTurns(blocks[index], placement[axis])), 0)
  return [along('alongX'), along('alongY')]
}

/** For each plane, about how many samples take from it, and in how many blocks. */
function demandOf(scene: ModelScene, { members }: BlockGroup, spectrum: ModelSpectrum) {
  const windows = new Map<ChannelGrid, { rows: number; blocks: number; factor: number }>()
  for (const { index } of members) {
    const block = scene.blocks[index]
    const { rows = 0, blocks = 0, factor = block.runs[0] } = windows.get(block.band) ?? {}
    windows.set(block.band, { rows: rows + block.rows, blocks: blocks + 1, factor })
  }
  const demand = { samples: [] as number[], blocks: [] as number[], covered: 0, uncovered: 0 }
  for (const [{ frequencies, widths }, { rows, blocks, factor }] of windows) {
    const used = new Set<number>()
    for (const [channel, frequency] of frequencies.entries()) {
      let isCovered = false
      forEachShare(spectrum, frequency * factor, Math.abs(widths[channel]) * factor, (plane) => {
        demand.samples[plane] = (demand.samples[plane] ?? 0) + rows
        used.add(plane)
        isCovered = true
      })
      demand[isCovered ? 'covered' : 'uncovered']++
    }
    for (const plane of used) demand.blocks[plane] = (demand.blocks[plane] ?? 0) + blocks
  }
  return demand
}

/** `sky` has each plane's number of points and their box, or null if it is empty. */
export function planGroup(
  scene: ModelScene,
  group: LayerGroup,
  spectrum: ModelSpectrum,
  sky: readonly ({ readonly count: number; readonly box: PixelWindow } | null)[],
): GroupPlan {
  const { box, pointing, layer } = group
  const limits = fringeLimitsOf(scene, group)
  const layout = layOutGrid(box, limits)
  const { samples, blocks, covered, uncovered } = demandOf(scene, group, spectrum)
  const isHeld = (layer?.layers.count ?? 1) * sky.filter(Boolean).length * gridBytes(layout) <= MAX_HELD_BYTES
  const planes = sky.map((plane, index): PlanePlan | null => {
    if (!plane || !boxWithin(plane.box, box)) return null
    const isSummed = isSumQuicker(plane.count, samples[index] ?? 0, isHeld ? 1 : (blocks[index] ?? 0), layout)
    const seenBy = pointing && {
      ...pointing,
      frequency: spectrum.kind === 'taylor' ? pointing.frequency : spectrum.channels[index].frequency,
    }
    return { box, seenBy, layout: isSummed ? undefined : layout, ...(layer && { layer }) }
  })
  return { planes, isUndersampled: Math.max(...limits) > 0.5, covered, uncovered }
}

/** A clean of less than this part of a window is taken to be of a line. */
const MIN_CONTINUUM_SHARE = 1 / 8

/** A model of one plane serves every frequency. That is wrong for a line, which would be put in all the channels around it. */
export function checkContinuum(task: string, header: ImageHeader, blocks: readonly Tuning[]): void {
  const [{ frequency, width }] = header.spectral.channels
  for (const { band, runs } of blocks) {
    const { frequencies } = band
    const [first, last] = [frequencies[0], frequencies[frequencies.length - 1]].map((end) => end * runs[0])
    const isWithin = (frequency - first) * (frequency - last) <= 0
    if (!isWithin || Math.abs(width) >= MIN_CONTINUUM_SHARE * Math.abs(last - first)) continue
    throw new ParameterError(
      `${task}: the model is one plane of ${formatQuantity(Math.abs(width), 'frequency')}, and would be put in all ` +
        `${frequencies.length} channels around it. For a line, select its channels, or clean a cube of several planes. ` +
        'If it is continuum, give it as a list of one Taylor term: [clean.model].',
    )
  }
}
