// One stage's plane as an image. A stage knows only its geometry, so the header and the plane's channel come from
// the tasks of the latest run that used it.

import type { ResultRecord } from '../../cache/records.ts'
import { contentHash } from '../../graph/core/keys.ts'
import type { Artifact } from '../../graph/core/stage.ts'
import type { OfflineReader } from '../../graph/inspect/offline-reader.ts'
import { inputsOf, type TaskUse } from '../../graph/inspect/relations.ts'
import { readWidePsf } from '../../nodes/kit/planes/clean-parts.ts'
import type { Image, Plane } from '../../nodes/kit/planes/image.ts'
import { storedPlane } from '../../nodes/kit/planes/image.ts'
import { psfPlane } from '../../nodes/tclean/psf.ts'
import type { RestoreInput } from '../../nodes/tclean/restore.ts'
import type { CleanState, GriddedPlane, Peaked, Psf, Setup, WeightedSampling } from '../../nodes/tclean/types.ts'
import { scoped } from '../../src/kernels/heap.ts'

export interface PlacedImage {
  readonly image: Image
  /** Which plane of its cube it is, from 0. */
  readonly channel?: number
}

const MAJOR_STAGES = ['major', 'mosaic.major', 'taylor.major']

/** The second follows the first if the deconvolver is, or may be, that of Taylor terms. */
const SETUP_TASKS = ['tclean.setup', 'tclean.taylor']

/** Of a major cycle's input. With Taylor terms, it is the first term's. */
const dirtyIn = (input: unknown): Artifact => {
  const { dirty, dirties } = input as { dirty?: Artifact; dirties: Artifact[] }
  return dirty ?? dirties[0]
}

/** The stages whose result is a plane. */
export const PLANE_STAGES = ['psf', 'widepsf', 'dirty', ...MAJOR_STAGES, 'residual', 'restore', 'pbcor', 'moments']

export function planeOfCube({ header, planes, beams }: Image, channel: number): PlacedImage | undefined {
  if (channel < 0) return undefined
  const spectral = { ...header.spectral, channels: [header.spectral.channels[channel]] }
  return {
    image: { header: { ...header, spectral }, planes: [planes[channel]], beams: beams && [beams[channel]] },
    channel,
  }
}

interface Located {
  readonly plane: Plane
  readonly unit: string
  isOf(gridded: GriddedPlane): boolean
}

function locate({ store, work }: OfflineReader, { node, input, output }: ResultRecord): Located {
  const ofAperture = (aperture: WeightedSampling, plane: Plane): Located => ({
    plane,
    unit: '',
    isOf: (gridded) => contentHash(gridded.aperture) === contentHash(aperture),
  })
  const ofDirty = (dirty: Artifact, plane: Plane): Located => ({
    plane,
    unit: 'Jy/beam',
    isOf: (gridded) => gridded.dirty?.pixels.hash === dirty.hash,
  })
  const dirtyBehind = (residual: Artifact): Artifact => {
    const maker = store.result(store.artifact(residual.hash)?.maker ?? residual.hash)
    return maker && MAJOR_STAGES.includes(maker.node) ? dirtyIn(maker.input) : residual
  }
  if (MAJOR_STAGES.includes(node)) return ofDirty(dirtyIn(input), storedPlane((output as CleanState).residual.pixels))
  switch (node) {
    case 'psf':
      return ofAperture((input as { aperture: WeightedSampling }).aperture, psfPlane(output as Psf))
    case 'widepsf': {
      const aperture = input as WeightedSampling
      const unpacked = scoped(() => work.keep(readWidePsf(work, output as Artifact, aperture.geometry).pixels))
      return ofAperture(aperture, { kind: 'symmetric', half: unpacked })
    }
    case 'dirty':
      return ofDirty((output as Peaked).pixels, storedPlane((output as Peaked).pixels))
    case 'residual':
      return ofDirty(dirtyBehind(output as Artifact), storedPlane(output as Artifact))
    default: {
      const { origin, residual } = input as RestoreInput
      return ofDirty(origin?.dirty ?? dirtyBehind(residual), output as Plane)
    }
  }
}

/** The wide PSF has a pixel for every offset between two of the image's. */
function widened({ header, ...rest }: Image): Image {
  const { nx, ny } = header.geometry
  const geometry = { ...header.geometry, nx: 2 * nx - 1, ny: 2 * ny - 1 }
  return { ...rest, header: { ...header, geometry, referencePixel: [nx - 1, ny - 1] } }
}

function fromTclean(reader: OfflineReader, record: ResultRecord, use: TaskUse): PlacedImage | undefined {
  const task = [use.task, ...inputsOf(use)].find(({ name }) => name === 'tclean.planes')
  const setupTask = task && inputsOf({ run: use.run, task }).find(({ name }) => SETUP_TASKS.includes(name))
  const gridded = task && (reader.store.result(task.key)?.output as GriddedPlane[] | undefined)
  const setup = setupTask && (reader.store.result(setupTask.key)?.output as Setup | undefined)
  if (!gridded || !setup) return undefined
  const { plane, unit, isOf } = locate(reader, record)
  const cube = {
    header: { ...setup.header, unit },
    planes: gridded.map(() => plane),
    beams: gridded.map(({ psf }) => psf.beam ?? null),
  }
  return planeOfCube(record.node === 'widepsf' ? widened(cube) : cube, gridded.findIndex(isOf))
}

/** Nothing, if the task of this use does not tell where the plane lies. */
export function stageImage(reader: OfflineReader, record: ResultRecord, use: TaskUse): PlacedImage | undefined {
  const whole = (name: string): unknown =>
    use.task.name === name ? reader.store.result(use.task.key)?.output : undefined
  const equals = (plane: Plane, wanted: unknown): boolean => contentHash(plane) === contentHash(wanted)
  if (record.node === 'moments') {
    const { maps = [] } = (whole('immoments') ?? {}) as { maps?: Image[] }
    const [image, ...others] = maps.filter(({ planes }) => equals(planes[0], storedPlane(record.output as Artifact)))
    // Two moments may have the same pixels, as when both are blank, and then the unit cannot be told.
    return image && others.every(({ header }) => header.unit === image.header.unit) ? { image } : undefined
  }
  if (record.node !== 'pbcor') return fromTclean(reader, record, use)
  const cube = whole('tclean.pbcor') as Image | undefined
  return (
    cube &&
    planeOfCube(
      cube,
      cube.planes.findIndex((plane) => equals(plane, record.output)),
    )
  )
}
