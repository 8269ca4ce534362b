// Puts what was measured under imstat's keys, with the flux and the positions.

import { unitArea } from '../units/pixel-unit.ts'
import type { Warn } from '../warn.ts'
import type { ChoiceDescription } from './choice.ts'
import { type FluxScale, fluxScale, fluxUnitProblem, missingBeamProblem, planeFlux, totalFlux } from './flux.ts'
import type { ImageMetadata } from './header.ts'
import { type FigureName, figureNames, type Measured } from './statistics.ts'
import type { StatisticsLayout } from './statistics-groups.ts'
import { type CubePixel, pixelPosition, worldPosition } from './statistics-header.ts'

/** One value for each place along the axes that `axes` leaves. */
export type FigureList = readonly number[] | readonly (readonly number[])[]

/** CASA's keys, with `noise` and the units. */
export interface Statistics<Value = number> extends Readonly<Record<FigureName, Value>> {
  /** Absent if the image cannot tell it. `fluxnote` then says why. */
  readonly flux?: Value
  readonly fluxunit?: string
  readonly fluxnote?: string
  readonly unit: string
  /** The corners of the chosen pixels. Keys that end in f are in world coordinates. */
  readonly blc: readonly number[]
  readonly trc: readonly number[]
  readonly blcf: string
  readonly trcf: string
  /** Absent where the figures are lists. */
  readonly minpos?: readonly number[]
  readonly maxpos?: readonly number[]
  readonly minposf?: string
  readonly maxposf?: string
}

/** What was measured, and how. */
export interface StatisticsContext {
  readonly chosen: ChoiceDescription & ImageMetadata
  readonly layout: StatisticsLayout
  readonly isRobust: boolean
  readonly warn: Warn
}

/** What turns a plane's sum into flux. Planes that are measured together are integrated over velocity. */
export const fluxScaleOf = ({ chosen, layout }: StatisticsContext): FluxScale | undefined =>
  fluxScale(chosen.header, chosen.beams, layout.stacks[0].length > 1)

function positionOf(name: string, { whole, corner }: ChoiceDescription, offset: CubePixel): object {
  const place: CubePixel = [corner[0] + offset[0], corner[1] + offset[1], corner[2] + offset[2]]
  return { [name]: pixelPosition(whole, place), [`${name}f`]: worldPosition(whole, place) }
}

/** The keys that do not depend on the pixels. */
function boundsAndUnit({ chosen }: StatisticsContext): object {
  const { geometry, unit } = chosen.header
  return {
    ...positionOf('blc', chosen, [0, 0, 0]),
    ...positionOf('trc', chosen, [geometry.nx - 1, geometry.ny - 1, chosen.isChosen.length - 1]),
    unit,
  }
}

/** In place of a flux. It warns unless the image is of a kind that has none, such as a map of velocities. */
function noFlux({ warn }: StatisticsContext, problem: string, isExpected: boolean): { fluxnote: string } {
  const fluxnote = `there is no flux, since ${problem}.`
  if (!isExpected) warn(`imstat: ${fluxnote}`)
  return { fluxnote }
}

/** For an image that has no `fluxScale`. */
function noFluxScale(measurement: StatisticsContext): { fluxnote: string } {
  const { unit } = measurement.chosen.header
  const problem = fluxUnitProblem(unit) ?? `the image is in ${unit} and has no beam. Put one with imhead`
  return noFlux(measurement, problem, unitArea(unit) !== undefined)
}

const noBeam = (measurement: StatisticsContext, channel: number): { fluxnote: string } =>
  noFlux(measurement, missingBeamProblem(measurement.chosen.corner[2] + channel), false)

/** `found` has a sum for each of the chosen planes. */
function fluxOfAll(measurement: StatisticsContext, found: Measured): object {
  const { channels } = measurement.layout
  const scale = fluxScaleOf(measurement)
  if (!scale) return noFluxScale(measurement)
  const factors = channels.map((channel) => scale.factors[channel])
  const beamless = channels.find((_, at) => Number.isNaN(planeFlux(found.sums[at], factors[at])))
  if (beamless !== undefined) return noBeam(measurement, beamless)
  return { flux: found.npts === 0 ? Number.NaN : totalFlux(found.sums, factors), fluxunit: scale.unit }
}

/** For all the chosen pixels together. */
export function statisticsOfAll(measurement: StatisticsContext, found: Measured): Statistics {
  const { chosen, layout, isRobust, warn } = measurement
  const { nx, ny } = chosen.header.geometry
  const isEmpty = found.npts === 0
  if (isEmpty) warn('imstat: every chosen pixel is blank or left out, so npts is 0 and the figures are NaN.')
  const figures = figureNames(isRobust).map((name) => [name, isEmpty && name !== 'npts' ? Number.NaN : found[name]])
  const at = (name: string, index?: number): object | false =>
    index !== undefined &&
    positionOf(name, chosen, [index % nx, Math.floor(index / nx) % ny, layout.channels[Math.floor(index / (nx * ny))]])
  return {
    ...Object.fromEntries(figures),
    ...fluxOfAll(measurement, found),
    ...at('minpos', found.minAt),
    ...at('maxpos', found.maxAt),
    ...boundsAndUnit(measurement),
  }
}

/** `bands` are what `measureBand` gave for each of `bandsOf`. */
export function statisticsOfGroups(
  measurement: StatisticsContext,
  bands: readonly (readonly Float64Array[])[],
): Statistics<FigureList> {
  const { keepsX, keepsY, isTransposed, channels, stacks, shape, places, band } = measurement.layout
  const names = figureNames(measurement.isRobust)
  const perStack = bands.length / stacks.length
  const columnOf = (figure: number): number[] =>
    Array.from({ length: places * stacks.length }, (_, at) => {
      const [place, stack] = [Math.floor(at / stacks.length), at % stacks.length]
      return bands[stack * perStack + Math.floor(place / band)][figure][place % band]
    })

  const [rows, length] = shape
  const [rowStep, step] = isTransposed ? [1, rows] : [length, 1]
  const rowOf = (flat: number[], row: number): number[] =>
    Array.from({ length }, (_, at) => flat[row * rowStep + at * step])
  const nested = (flat: number[]): FigureList =>
    length ? Array.from({ length: rows }, (_, row) => rowOf(flat, row)) : flat
  const fluxOfGroups = (): object => {
    const scale = fluxScaleOf(measurement)
    if (!scale) return noFluxScale(measurement)
    if (keepsX && keepsY) return noFlux(measurement, 'axes includes no sky axis. Use sum instead', true)
    const fluxes = columnOf(names.length)
    const unknown = fluxes.findIndex(Number.isNaN)
    if (unknown < 0) return { flux: nested(fluxes), fluxunit: scale.unit }
    const among = stacks[unknown % stacks.length].map((at) => channels[at])
    return noBeam(measurement, among.filter((channel) => Number.isNaN(scale.factors[channel]))[0])
  }
  const figures = names.map((name, figure) => [name, nested(columnOf(figure))])
  return { ...Object.fromEntries(figures), ...fluxOfGroups(), ...boundsAndUnit(measurement) }
}
