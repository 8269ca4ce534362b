// Finds the channels of a cube that are free of lines. Each round reads the planes in order, four times:
//
// 1. Fit a straight continuum to every cell, over the channels that are so far thought free.
// 2. Measure the noise by channel and by cell, and its correlation between channels.
// 3. Sum what is left over boxes of 1, 2, 4 ... channels, and note the cell that stands out most in each box.
// 4. Take those cells' spectra, and mark their lines, brightest first.
//
// The rounds end when the free channels stay the same. Sidelobes of a bright line raise the noise in the first round,
// so each round marks all the spectra afresh.

import { floats, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { log } from '../../kernels/math.ts'
import { sum } from '../../lists.ts'
import type { ChannelRange } from '../../vis/chunk.ts'
import type { Beam, Geometry } from '../header.ts'
import { quantile } from '../noise/quantile.ts'
import { fillCells, layOutCells } from './continuum-cells.ts'
import { type Evidence, evidenceOf } from './continuum-evidence.ts'
import {
  type CellCube,
  type Continuum,
  type CubeNoise,
  fitContinuum,
  measureNoise,
  noiseOfSum,
} from './continuum-noise.ts'
import { type CellSpectrum, fitBaseline, linesOf, runsOf, widthsFor } from './continuum-spectrum.ts'

export interface SearchedCube {
  readonly geometry: Geometry
  readonly beam?: Beam | null
  readonly frequencies: readonly number[]
  /** How many cubes are searched for the same window. They share the allowance of false lines. */
  readonly cubes?: number
  /** Gives a plane's pixels to `use`, which does not keep them. They are in the kernels' memory. */
  withPlane<Value>(channel: number, use: (pixels: Float32Array) => Value): Value
}

export interface Finding {
  readonly free: readonly ChannelRange[]
  /** How many channels hold data. */
  readonly usable: number
  readonly evidence: Evidence
}

/** With fewer, a line cannot be told from a slope. */
export const MIN_CHANNELS = 8
/** Cells are kept between passes up to this size, and read again beyond it. It is 128 planes of 384 pixels. */
const KEPT_BYTES = 96 << 20
const MAX_ROUNDS = 6
const SPECTRA_PER_ROUND = 96
/** The chance that noise passes for a line in one channel. It is lower for wider boxes, which cost more channels. */
const FALSE_LINES = 0.004
/** A channel that is so many times noisier than the quiet ones is filled with emission, or else of no use. */
const NOISIEST = 6
/** The share of the free channels that may be spent on margins around the lines. */
const MARGINS = 0.08
/** A line whose squared heights exceed the noise's by less than this may be noise itself, and gets less margin. */
const SURE_LINE = 50

/** The height, in sigma, that noise of either sign passes with this chance. */
function heightFor(chance: number): number {
  const squared = -2 * log(chance)
  return Math.sqrt(squared - log((Math.PI / 2) * (squared - log(squared))))
}

/** In bytes, beside the plane that is being read. */
export function searchMemory({ geometry, beam, frequencies: { length } }: Omit<SearchedCube, 'withPlane'>): number {
  const { count } = layOutCells(geometry, beam)
  const spectra = 16 * length * MAX_ROUNDS * SPECTRA_PER_ROUND
  return Math.min(KEPT_BYTES, 4 * count * length) + count * (100 + 4 * widthsFor(length).length) + spectra
}

function cellsFor(cube: SearchedCube): CellCube {
  const layout = layOutCells(cube.geometry, cube.beam)
  const [first, last] = [cube.frequencies[0], cube.frequencies[cube.frequencies.length - 1]]
  // Each plane is followed by the slack that kernels write into. The last place is for those that are not kept.
  const stride = layout.count + 16
  const keptPlanes = Math.min(cube.frequencies.length, Math.floor(KEPT_BYTES / (4 * stride)))
  const places = floats((keptPlanes + 1) * stride)
  const kept: (Float32Array | null)[] = []
  return {
    layout,
    positions: Float64Array.from(cube.frequencies, (frequency) => (2 * frequency - first - last) / (last - first)),
    read(channel) {
      if (kept[channel] !== undefined) return kept[channel]
      const start = Math.min(channel, keptPlanes) * stride
      const place = places.subarray(start, start + layout.count)
      const cells = cube.withPlane(channel, (pixels) => fillCells(place, pixels, layout)) ? place : null
      if (channel < keptPlanes || !cells) kept[channel] = cells
      return cells
    },
  }
}

/** The cells that stand out most in some box of free channels, with their heights in sigma. Boxes overlap by half. */
function peaksOf(
  cube: CellCube,
  fit: Continuum,
  noise: CubeNoise,
  isFree: Uint8Array,
  limit: (width: number) => number,
): Map<number, number> {
  const { count } = cube.layout
  const widths = widthsFor(isFree.length)
  const peaks = new Map<number, number>()
  const look = (sums: Float32Array, highest: number, width: number): void => {
    const height = highest / noiseOfSum(width, noise.correlations)
    // The spectrum's own boxes slide by single channels, and may fit the line better.
    if (!(height > limit(width) - 0.5)) return
    const best = kernel('findMagnitude')(sums, highest)
    peaks.set(best, Math.max(height, peaks.get(best) ?? 0))
  }
  const inVectors = 4 * Math.ceil(count / 4)
  // For each width above 1, the last block of half that width, and how many there have been.
  const halves = widths.slice(1).map((width) => ({ width, last: zeroed(floats(inVectors)), blocks: 0 }))
  const sums = floats(inVectors)
  const { level, slope } = fit
  for (const [channel, position] of cube.positions.entries()) {
    const cells = isFree[channel] ? cube.read(channel) : null
    const [own, { ofCell }] = [noise.ofChannel[channel], noise]
    if (cells) look(sums, kernel('heightsOfCells')(sums, count, cells, level, slope, position, own, ofCell), 1)
    else zeroed(sums)
    for (const half of halves) {
      look(sums, kernel('addLastBlock')(sums, half.last, inVectors), half.width)
      if (++half.blocks % 2 === 1) break
    }
  }
  return peaks
}

/** For each level, the cell where the continuum stands out most, if it does. Lines are likelier there. */
function continuumPeaks({ layout, positions }: CellCube, { level }: Continuum, noise: CubeNoise): number[] {
  const limit =
    (6 * quantile(noise.ofChannel, 0.5) * noiseOfSum(positions.length, noise.correlations)) / positions.length
  return layout.levels.slice(0, 3).flatMap(({ start, nx, ny }) => {
    let [best, highest] = [-1, limit]
    for (let cell = start; cell < start + nx * ny; cell++) {
      if (level[cell] / noise.ofCell[cell] > highest) [best, highest] = [cell, level[cell] / noise.ofCell[cell]]
    }
    return best < 0 ? [] : [best]
  })
}

function addSpectra(cube: CellCube, cells: readonly number[], spectra: Map<number, Float64Array>): void {
  const added = cells
    .filter((cell) => !spectra.has(cell))
    .map((cell) => ({ cell, values: new Float64Array(cube.positions.length) }))
  for (let channel = 0; added.length > 0 && channel < cube.positions.length; channel++) {
    const plane = cube.read(channel)
    for (const { cell, values } of added) values[channel] = plane ? plane[cell] : Number.NaN
  }
  for (const { cell, values } of added) spectra.set(cell, values)
}

function spectrumAt({ positions }: CellCube, noise: CubeNoise, cell: number, values: Float64Array): CellSpectrum {
  const { ofChannel, ofCell, correlations } = noise
  return { positions, values, noise: ofChannel.map((own) => own * ofCell[cell]), correlations }
}

/** The spectrum of the finest cell in which the continuum stands out most, however little. */
function atContinuumPeak(cube: CellCube, { level }: Continuum, noise: CubeNoise): CellSpectrum[] {
  const [{ nx, ny }] = cube.layout.levels
  let [best, highest] = [-1, -Infinity]
  for (let cell = 0; cell < nx * ny; cell++) {
    if (level[cell] / noise.ofCell[cell] > highest) [best, highest] = [cell, level[cell] / noise.ofCell[cell]]
  }
  const spectra = new Map<number, Float64Array>()
  addSpectra(cube, best < 0 ? [] : [best], spectra)
  return [...spectra].map(([cell, values]) => spectrumAt(cube, noise, cell, values))
}

const channelsOf = (flags: Uint8Array): number[] => [...flags.keys()].filter((channel) => flags[channel])

/** The sum of squares about a straight line, in sigma. */
function powerOf(spectrum: CellSpectrum, usable: readonly number[]): number {
  const { positions, values, noise } = spectrum
  const channels = usable.filter((channel) => !Number.isNaN(values[channel]))
  const { level, slope } = fitBaseline(spectrum, channels)
  const heights = channels.map((at) => (values[at] - level - slope * positions[at]) / noise[at])
  return heights.reduce((total, height) => total + height * height, 0) || 0
}

/** Wings can be fainter than any one spectrum shows, so where free channels are plenty, each line gets a margin. */
function addMargins(isFree: Uint8Array, isUsable: Uint8Array, withLines: readonly CellSpectrum[]): void {
  const { sigma } = evidenceOf(withLines, channelsOf(isFree), isFree.length)
  const lines = runsOf(isUsable.map((usable, channel) => usable - isFree[channel]))
  const wanted = lines.map(([first, last]) => {
    const heights = sigma.slice(first, last + 1).map((height) => height ?? 0)
    const excess = heights.reduce((total, height) => total + height * height - 1, 0)
    return (1.5 + 0.2 * heights.length) * Math.min(1, Math.max(0, excess) / SURE_LINE)
  })
  const share = Math.min(1, (MARGINS * channelsOf(isFree).length) / (2 * wanted.reduce((a, b) => a + b, 0)))
  for (const [index, [first, last]] of lines.entries()) {
    const margin = Math.floor(share * wanted[index] + 0.25)
    isFree.fill(0, Math.max(0, first - margin), last + margin + 1)
  }
}

/** Lines that fill a window still cross any baseline here and there, and the flank of a wide one is nearly straight. */
function isContinuum(isFree: Uint8Array, usable: number, brightest: CellSpectrum | undefined): boolean {
  const free = channelsOf(isFree)
  if (!brightest || free.length > 0.4 * usable) return true
  const inStretches = runsOf(isFree).reduce(
    (total, [first, last]) => total + (last - first >= 2 ? last - first + 1 : 0),
    0,
  )
  if (inStretches < Math.max(3, 0.04 * usable)) return false
  const { level, slope } = fitBaseline(
    brightest,
    free.filter((channel) => !Number.isNaN(brightest.values[channel])),
  )
  const span = brightest.positions[free[free.length - 1]] - brightest.positions[free[0]]
  const error = (quantile(brightest.noise, 0.5) * Math.sqrt(12 / free.length)) / span
  return !(Math.abs(slope) > 0.3 * Math.abs(level) + 5 * error)
}

export const findFreeChannels = (searched: SearchedCube): Finding => scoped(() => searchCube(searched))

function searchCube(searched: SearchedCube): Finding {
  const cube = cellsFor(searched)
  const hasData = Uint8Array.from(searched.frequencies, (_, channel) => (cube.read(channel) ? 1 : 0))
  const usable = channelsOf(hasData)
  const finding = (isFree: Uint8Array, shown: readonly CellSpectrum[]): Finding => ({
    free: runsOf(isFree),
    usable: usable.length,
    evidence: evidenceOf(shown, channelsOf(isFree), hasData.length),
  })
  const none = new Uint8Array(hasData.length)
  if (usable.length < MIN_CHANNELS) return finding(none, [])
  const looks = cube.layout.levels.reduce((total, { nx, ny, cellsPerLook }) => total + (nx * ny) / cellsPerLook, 0)
  // A false line costs a short window a greater share of its channels.
  const chance = (FALSE_LINES * Math.min(1, usable.length / 128)) / (searched.cubes ?? 1)
  const spectra = new Map<number, Float64Array>()
  let [isFree, isUsable] = [hasData, hasData]
  let weights = Float64Array.from(hasData)
  // The spectra that had lines in the last round, brightest first.
  let withLines: CellSpectrum[] = []
  let withoutLines = (): CellSpectrum[] => []
  const fit = { level: floats(cube.layout.count), slope: floats(cube.layout.count) }
  const ofCell = floats(cube.layout.count)
  for (let round = 0; round < MAX_ROUNDS; round++) {
    fitContinuum(fit, cube, weights)
    const noise = measureNoise(ofCell, cube, fit, isFree)
    const { ofChannel, correlations } = noise
    // A false line is at least as wide as the noise is correlated.
    const narrowest = 1 + 2 * sum(correlations)
    const among = (count: number) => (width: number) => heightFor(chance / (count * Math.max(width, narrowest)))
    const quiet = quantile(ofChannel, 0.2)
    isUsable = hasData.map((_, channel) => (ofChannel[channel] <= NOISIEST * quiet ? 1 : 0))
    const peaks = [...scoped(() => peaksOf(cube, fit, noise, isFree, among(looks)))].sort((a, b) => b[1] - a[1])
    const sources = continuumPeaks(cube, fit, noise)
    addSpectra(cube, [...sources, ...peaks.slice(0, SPECTRA_PER_ROUND).map(([cell]) => cell)], spectra)

    const ranked = [...spectra].map(([cell, values]) => {
      const spectrum = spectrumAt(cube, noise, cell, values)
      return { cell, spectrum, power: powerOf(spectrum, usable) }
    })
    const next = isUsable.slice()
    withLines = []
    withoutLines = () => atContinuumPeak(cube, fit, noise)
    for (const { cell, spectrum, power } of ranked.sort((a, b) => b.power - a.power)) {
      // Noise has far fewer chances to pass for a line at a known source than anywhere in the field.
      const isKnown = sources.includes(cell) || (withLines.length === 0 && power > 2 * usable.length)
      const lines = linesOf(spectrum, next, among(isKnown ? Math.min(looks, 4) : looks))
      if (lines.includes(1)) withLines.push(spectrum)
      for (const channel of channelsOf(lines)) next[channel] = 0
    }
    const changed = usable.filter((channel) => next[channel] !== isFree[channel]).length
    isFree = next
    if (
      changed === 0 ||
      (round > 1 && changed < 0.02 * usable.length) ||
      runsOf(isFree).every(([first, last]) => last - first < 2)
    )
      break
    weights = ofChannel.map((own, channel) => (isFree[channel] ? (quiet * quiet) / (own * own) : 0))
  }
  if (!isContinuum(isFree, usable.length, withLines[0])) return finding(none, withLines)
  addMargins(isFree, isUsable, withLines)
  return finding(isFree, withLines.length > 0 ? withLines : withoutLines())
}
