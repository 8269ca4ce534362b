// The dirty cubes in which the lines of visibilities are looked for.

import { grouped } from '../../lists.ts'
import { siteOf } from '../../sky/sites.ts'
import { frameFactor } from '../../sky/spectral/doppler.ts'
import type { BlockRows } from '../../vis/block-rows.ts'
import { directionAt } from '../../vis/field-direction.ts'
import { coverageOf } from '../../vis/look/coverage.ts'
import type { Observed, Portion } from '../../vis/look/observed.ts'
import { nearestSize, scalesOf } from '../../vis/look/scales.ts'
import { type FrequencyCover, inScienceWindows, onTarget, spanOf } from '../../vis/look/science.ts'
import type { VisMeta, Window } from '../../vis/meta.ts'
import type { SelectedWindow } from '../../vis/selection/window.ts'
import { narrowWindow } from '../../vis/take-channels.ts'

/** A natural beam is about as wide as the finest fringe, or wider. */
const PIXELS_PER_FRINGE = 3.6
/** In fields of view. The primary beam is about a third at the edge. */
const IMAGED_FIELD = 1.4
const MAX_PIXELS = 384
/** Windows that overlap by this much differ only by their executions' Doppler shifts. */
const SAME_WINDOW = 0.92

/** The selected rows and channels of one file. */
export interface SelectedFile extends Observed {
  readonly portions: readonly (Portion & BlockRows)[]
  readonly windows: readonly SelectedWindow[]
}

/** The rows of one field and window of one file. */
export interface FieldWindow<File = SelectedFile> {
  readonly set: File
  readonly field: number
  readonly spw: number
  /** In LSRK, where the window's frame can be converted. */
  readonly span: FrequencyCover
  readonly width: number
  readonly channels: number
}

/** Windows of one source that cover the same frequencies, and so are imaged together. */
export interface WindowGroup<File = SelectedFile> {
  readonly name: string
  readonly members: FieldWindow<File>[]
}

const windowOf = ({ set, spw }: FieldWindow) => set.meta.windows[spw]

function skySpanOf(meta: VisMeta, { field, times }: BlockRows, { frame, frequencies, widths }: Window): FrequencyCover {
  const isConvertible = ['TOPO', 'GEO', 'BARY', 'LSRD'].includes(frame)
  const factor = isConvertible
    ? frameFactor(frame, 'LSRK', times[0], siteOf(meta), directionAt(meta.fields[field], times[0]))
    : 1
  return spanOf({ frequencies: frequencies.map((frequency) => factor * frequency), widths })
}

function isAlike(a: FieldWindow, b: FieldWindow): boolean {
  const shared = Math.min(a.span.high, b.span.high) - Math.max(a.span.low, b.span.low)
  const spanned = Math.max(a.span.high, b.span.high) - Math.min(a.span.low, b.span.low)
  return (
    windowOf(a).frame === windowOf(b).frame && Math.abs(a.width / b.width - 1) < 0.01 && shared > SAME_WINDOW * spanned
  )
}

/** Calibrators are left out unless `field` or `intent` asks for them. */
export function groupsOf<File extends SelectedFile>(
  sets: readonly File[],
  texts: { field: unknown; intent: unknown },
): WindowGroup<File>[] {
  const groups: WindowGroup<File>[] = []
  for (const set of sets) {
    const { meta } = set
    const fields = texts.field ? grouped(set.portions, ({ field }) => field) : [set.portions]
    const targets = texts.intent ? set.portions : fields.flatMap((portions) => onTarget(portions, meta))
    for (const portions of grouped(inScienceWindows(targets, meta), ({ field, window }) => `${field} ${window}`)) {
      const [{ field, window: spw }] = portions
      const chosen = narrowWindow(meta.windows[spw], set.windows.find(({ window }) => window === spw)?.channels ?? [])
      const span = skySpanOf(meta, portions[0], chosen)
      const channels = chosen.frequencies.length
      const width = span.bandwidth / channels
      const member = { set: { ...set, portions }, field, spw, span, width, channels }
      const { name } = meta.fields[field]
      const group = groups.find((other) => other.name === name && isAlike(other.members[0], member))
      if (group) group.members.push(member)
      else groups.push({ name, members: [member] })
    }
  }
  return groups
}

/** A mosaic's fields share their name. Those within about an arcsecond of each other are one pointing. */
export function pointingsOf<File extends SelectedFile>(members: readonly FieldWindow<File>[]): FieldWindow<File>[][] {
  const pointings: FieldWindow<File>[][] = []
  for (const member of members) {
    const own = member.set.meta.fields[member.field]
    const same = pointings.find(([{ set, field }]) => {
      const { direction, moves } = set.meta.fields[field]
      return (
        moves === own.moves &&
        (moves || Math.abs(direction.ra - own.direction.ra) + Math.abs(direction.dec - own.direction.dec) < 5e-6)
      )
    })
    if (same) same.push(member)
    else pointings.push([member])
  }
  return pointings
}

/** Where the whole field is too many pixels, one cube has its middle, and another all of it from the shorter baselines. */
export function gridsFor(members: readonly FieldWindow[]): { cell: string; imsize: number; uvrange?: string }[] {
  const coverage = coverageOf(members.map(({ set }) => set))
  const scales = scalesOf(coverage)
  const side = IMAGED_FIELD * (scales.fov ?? scales.largestScale / 0.6)
  const finest = scales.resolution / PIXELS_PER_FRINGE
  const gridOf = (cell: number) => ({
    cell: `${cell.toPrecision(3)}arcsec`,
    imsize: nearestSize(Math.max(32, side / cell), MAX_PIXELS),
  })
  const coarse = side / MAX_PIXELS
  const longest = (coverage.longestBaseline * finest) / coarse
  if (coarse < 1.3 * finest || longest < 2 * coverage.shortestBaseline) return [gridOf(finest)]
  return [gridOf(finest), { ...gridOf(coarse), uvrange: `<${longest.toFixed(1)}m` }]
}

/** Only what all executions cover. Beyond that the beam changes, and the step in the continuum would pass for a line. */
export function sharedAxis(members: readonly FieldWindow[]): { start?: string; width?: string; nchan?: number } {
  if (members.length === 1) return {}
  const low = Math.max(...members.map(({ span }) => span.low))
  const high = Math.min(...members.map(({ span }) => span.high))
  const [{ width }] = members
  return {
    start: `${low + width / 2}Hz`,
    width: `${width}Hz`,
    nchan: Math.max(1, Math.floor((high - low) / width + 0.01)),
  }
}

/** The selected channels of some members, as text for `spw`. */
export function windowsText(members: readonly FieldWindow[]): string {
  const texts = members.map(({ set, spw }) => {
    const ranges = set.windows.flatMap(({ window, channels }) => (window === spw ? channels : []))
    return `${spw}:${ranges.map((range) => range.join('~')).join(';')}`
  })
  return [...new Set(texts)].join()
}
