// What a result or an artifact holds, as an astronomer would want it: an image, or a table.
import '../../nodes/index.ts'
import { shortHash } from '../../cache/local/lookup.ts'
import type { ResultRecord } from '../../cache/records.ts'
import { GraphError, RunError } from '../../graph/core/errors.ts'
import { type Artifact, stageNamed, type Work } from '../../graph/core/stage.ts'
import { collected, type OfflineReader } from '../../graph/inspect/offline-reader.ts'
import { type CacheItem, type TaskUse, usesOf } from '../../graph/inspect/relations.ts'
import { type CalTable, calListing, isCalTable } from '../../nodes/cal/cal-table.ts'
import { readComponents } from '../../nodes/kit/planes/clean-parts.ts'
import type { Image } from '../../nodes/kit/planes/image.ts'
import { hasImageHeader } from '../../nodes/kit/planes/input.ts'
import type { Minor } from '../../nodes/tclean/deconvolvers/record.ts'
import type { CleanState, MosaicResponse } from '../../nodes/tclean/types.ts'
import type { Geometry } from '../../src/image/header.ts'
import { PLANE_STAGES, type PlacedImage, planeOfCube, stageImage } from './stage-image.ts'

export const isImage = (value: unknown): value is Image => hasImageHeader(value) && 'planes' in value

/** The stages whose output holds a whole calibration table, as `gains`. */
const GAIN_STAGES = ['cal.read', 'gaincal.table']

const isTask = (record: ResultRecord): boolean => record.outputHash !== undefined

function recordOf({ record, hash }: CacheItem): ResultRecord {
  if (record) return record
  throw collected(`The record of what made ${shortHash(hash)}`)
}

/** A minor cycle's new components, or the whole model after a major cycle. */
function componentsIn(record: ResultRecord): Artifact | undefined {
  if (isTask(record)) return undefined
  const kind = stageNamed(record.node)?.reportRow
  if (kind === 'minor') return (record.output as Minor).components
  return kind === 'major' ? (record.output as CleanState).model : undefined
}

/** What the input of a minor or major cycle says of its components' pixels and layers. */
type CycleInput = { readonly scales?: readonly number[]; readonly radii?: readonly number[] } & (
  | { readonly geometry: Geometry }
  | { readonly response: MosaicResponse }
)

function componentRows(work: Work, input: CycleInput, components: Artifact): object[] {
  const { nx, ny } = 'geometry' in input ? input.geometry : work.load(input.response.coverage).geometry
  const layers = [0, ...(input.radii ?? input.scales ?? []).filter((radius) => radius > 0)]
  const { pixels, fluxes } = readComponents(work, components)
  return Array.from(pixels, (pixel, index) => ({
    x: pixel % nx,
    y: Math.floor(pixel / nx) % ny,
    ...(layers.length > 1 && { scale: layers[Math.floor(pixel / (nx * ny))] }),
    flux: fluxes[index],
  }))
}

/** The image that a cache item holds, with its coordinates. Undefined if it is not an image. */
export function imageIn(
  reader: OfflineReader,
  item: CacheItem,
): (PlacedImage & { readonly use?: TaskUse }) | undefined {
  const { artifact, key, hash } = item
  const record = recordOf(item)
  if (isImage(record.output)) {
    const cube = record.output
    const channel = cube.planes.findIndex((plane) => plane.kind === 'pixels' && plane.pixels.hash === hash)
    const placed = artifact ? planeOfCube(cube, channel) : { image: cube }
    for (const use of usesOf(reader.store, key)) if (use.task.key === key) return placed && { ...placed, use }
    return placed
  }
  if (isTask(record) || !PLANE_STAGES.includes(record.node) || componentsIn(record)?.hash === hash) return undefined
  for (const use of usesOf(reader.store, key)) {
    const placed = stageImage(reader, record, use)
    if (placed) return { ...placed, use }
  }
  throw new RunError(
    `${shortHash(hash)} is a plane of the stage ${record.node}, but no run in the cache tells its coordinates and unit. ` +
      'Run its graph again, or get the whole image that it is part of.',
  )
}

/** The calibration table that is a result's value, or whose gains an artifact is. */
export function calTableIn({ record, artifact, hash }: CacheItem): CalTable | undefined {
  const output = record?.output as Partial<CalTable> | undefined
  // A stage's output has the gains, but no name.
  const table = { $name: output?.$name ?? shortHash(hash), gains: output?.gains }
  if (!record || !isCalTable(table) || (artifact && table.gains.hash !== hash)) return undefined
  return isCalTable(output) || GAIN_STAGES.includes(record.node) ? table : undefined
}

/**
 * The plain data that a cache item holds. Clean components become rows of x and y (pixels, from 0), the scale's radius
 * if there are scales, and the flux in Jy.
 */
export function tableIn({ work }: OfflineReader, item: CacheItem): unknown {
  const record = recordOf(item)
  const table = calTableIn(item)
  if (table) return calListing('get', work, table)
  const components = componentsIn(record)
  if (components && (!item.artifact || components.hash === item.hash)) {
    return componentRows(work, record.input as CycleInput, components)
  }
  const name = `${shortHash(item.hash)} (${record.node})`
  if (item.artifact) {
    throw new GraphError(
      `${name} holds pixels or working data, not a table. See recube cache show, or get it as .fits.`,
    )
  }
  if (isImage(record.output)) throw new GraphError(`${name} is an image. Give a file name that ends in .fits.`)
  if (record.output === undefined) throw new GraphError(`${name} gave no value, so there is nothing to write.`)
  return record.output
}
