import { basename } from 'node:path'
import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import { type Handle, isHandle, type Lazy, originOf } from '../../graph/core/handle.ts'
import { fullHash } from '../../graph/core/keys.ts'
import type { Context } from '../../graph/core/task.ts'
import { type AnyTask, defineTask } from '../../graph/define-task.ts'
import { settledStamp } from '../../graph/files/settled-stamp.ts'
import { type Decoded, parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { choice, FilePath } from '../../graph/parameters/schemas.ts'
import { publicTask } from '../../graph/registry.ts'
import { ParameterError } from '../../src/errors.ts'
import { removeCopiesAtExit } from '../../src/formats/fits/gunzip.ts'
import { parseChans } from '../../src/image/choice.ts'
import { filesOfImage } from '../../src/image/files/open.ts'
import type { Beam } from '../../src/image/header.ts'
import { parseQuantity } from '../../src/units/quantity.ts'
import { spansOf } from '../../system/spans.ts'
import { checkUnchanged } from '../kit/blocks/files.ts'
import type { Image, Plane } from '../kit/planes/image.ts'
import { type ImagePlace, imageFingerprint, imageIndex } from '../kit/planes/image-files.ts'
import { requirePlanes } from '../kit/planes/memory.ts'
import { planeBytes } from '../kit/planes/pixels.ts'
import { canonicalQuantity, optionalQuantity } from '../kit/quantities.ts'

/** About how much one stage hashes. */
const RUN_BYTES = 16 * 1024 * 1024

const StokesName = parsed("one Stokes parameter, such as 'I' or 'XX'", Schema.String, (name) =>
  name.trim().toUpperCase(),
)

const RestFrequency = optionalQuantity(
  'frequency',
  "a frequency with its unit, such as '230.538GHz'",
  'It must be above zero.',
)

const WholeBeam = parsed(
  "[major, minor, position angle], such as ['1arcsec', '0.5arcsec', '30deg']",
  Schema.Array(Schema.String),
  (parts): Beam | undefined => {
    if (parts.length === 0) return undefined
    if (parts.length !== 3) throw new Error("Give three parts, such as ['1arcsec', '0.5arcsec', '30deg'].")
    const [major, minor, angle] = parts.map((part) => parseQuantity(part, ['angle']).value)
    if (!(minor > 0 && major >= minor)) throw new Error('It needs major >= minor > 0.')
    return { major, minor, angle }
  },
  (beam) => (beam ? [beam.major, beam.minor, beam.angle].map((part) => canonicalQuantity(part, 'angle')) : []),
)

const options = {
  /** Which Stokes plane to read. By default I, or else the file's first. */
  stokes: parameter(StokesName, ''),
  /** Replaces the file's rest frequency. By default the file's own holds. */
  restfreq: parameter(RestFrequency, ''),
  /** Replaces the file's beams with one `[major, minor, position angle]`. No pixel is changed. */
  beam: parameter(WholeBeam, []),
  /** `'constant'` gives every plane of a Miriad cube the header's pixel size, whatever its CELLSCAL says. */
  cellscal: parameter(choice(['', 'constant']), ''),
}
const parameters = { path: parameter(FilePath), ...options }

/** An image but for the content of its planes. */
interface OpenedImage extends Omit<Image, 'planes'> {
  readonly place: ImagePlace
  readonly stokes: number
  readonly hasRows: boolean
  /** The channels that will be used, if not all. */
  readonly used?: readonly number[]
}

function chooseStokes(path: string, names: readonly string[], wanted: string, context: Context): number {
  const chosen = wanted ? names.findIndex((name) => name.toUpperCase() === wanted) : Math.max(names.indexOf('I'), 0)
  if (chosen < 0) {
    throw new ParameterError(`readImage: stokes = '${wanted}' is not in ${path}. Choose one of ${names.join(', ')}.`)
  }
  if (!wanted && names.length > 1) {
    context.work.note(
      `${path} has the Stokes planes ${names.join(', ')}, and ${names[chosen]} is read. To choose another, give readImage stokes.`,
    )
  }
  return chosen
}

const describe = Effect.fnUntraced(function* (
  { path: given, stokes: wanted, restfreq, beam, cellscal }: Decoded<typeof parameters>,
  context: Context,
) {
  const path = context.files.input(given)
  const files = filesOfImage(path)
  context.files.parts(path, files)
  const stamp = yield* settledStamp(files)
  const place: ImagePlace = { path, files, stamp, $scratch: context.files.scratchFolder }
  context.files.checkAtEnd(() => checkUnchanged(place, files))
  removeCopiesAtExit(context.files.scratchFolder)
  const contents = yield* context.call(imageIndex, {
    place,
    restFrequency: restfreq,
    beam,
    isCellConstant: cellscal === 'constant',
  })
  for (const sentence of contents.assumed) context.work.note(`${path} ${sentence}`)
  const stokes = chooseStokes(path, contents.stokes, wanted, context)
  context.files.fingerprint({ file: path, hash: place.stamp })
  context.canonical('path', basename(path))
  const header = { ...contents.header, stokes: contents.stokes[stokes] }
  return {
    header,
    ...(contents.beams && { beams: contents.beams[stokes] }),
    place,
    stokes,
    hasRows: contents.hasRows,
  } satisfies OpenedImage
})

const describeTask = defineTask<null, typeof parameters, OpenedImage>({
  name: 'readImage.header',
  internal: true,
  parameters,
  readsFiles: true,
  cached: false,
  describe: (_, settings, context) => describe(settings, context),
})

const readImageTask = defineTask({
  name: 'readImage',
  describe({ header, beams }: OpenedImage, _, context) {
    requirePlanes(context, 'readImage', header.geometry, planeBytes(header.geometry))
    return { header, ...(beams && { beams }) }
  },
  run({ place, stokes, hasRows, used, ...image }: OpenedImage, _, context) {
    const { geometry, spectral, observation } = image.header
    const all = [...spectral.channels.keys()]
    const hashed = used ?? all
    const spans = spansOf(
      hashed.map(() => planeBytes(geometry)),
      RUN_BYTES,
    )
    const runs = spans.map(({ first, end }) => ({ place, geometry, stokes, channels: hashed.slice(first, end) }))
    context.canonical(
      'data',
      `${observation.telescope} ${observation.object} ${geometry.nx} x ${geometry.ny} x ${all.length}`.trim(),
    )
    const each = { label: runs.length > 2 ? 'read' : undefined }
    return Effect.map(context.map(imageFingerprint, runs, each), (found): Image => {
      const hashes = found.flat()
      const contents = new Map(hashed.map((channel, at) => [channel, hashes[at]]))
      const planes = all.map((channel): Plane => {
        // A plane that was not read is known by the file's stamp, which any change to the file alters.
        const content = contents.get(channel) ?? fullHash([place.stamp, stokes, channel])
        return { kind: 'file', content, $file: place, $at: { channel, stokes, hasRows } }
      })
      const scope = used ? `${stokes} ${fullHash(used)}` : `${stokes}`
      context.files.fingerprint({ file: place.path, part: 'pixels', scope, hash: fullHash(hashes) })
      return { ...image, planes }
    })
  },
})

const usedChannelsTask = defineTask({
  name: 'readImage.channels',
  internal: true,
  describe({ opened, chans }: { opened: OpenedImage; chans: unknown }): OpenedImage {
    try {
      const { channels, canonical } = parseChans('readImage', String(chans), opened.header)
      return canonical ? { ...opened, used: channels } : opened
    } catch {
      // The task that was given chans says what is wrong with it.
      return opened
    }
  },
})

/** If an image comes straight from readImage, its header and beams, for which no pixel is read. */
export function openedImage(image: unknown): Handle<OpenedImage> | undefined {
  const origin = isHandle(image) ? originOf(image) : undefined
  const isRead = origin?.kind === 'task' && (origin.task as AnyTask).name === 'readImage'
  return isRead ? (origin.input as Handle<OpenedImage>) : undefined
}

/** The same image. If it is a file's, then only the planes in a task's `chans` are read to know it by. */
export function forChannels(image: Lazy<Image>, options: unknown): Lazy<Image> {
  const [opened, { chans, mask }] = [openedImage(image), Object(options)]
  const isKnown = isHandle(chans) ? originOf(chans).kind === 'param' : ['string', 'number'].includes(typeof chans)
  // A mask may be worked out from all of the image's planes.
  return opened && isKnown && !mask ? readImageTask(usedChannelsTask({ opened, chans })) : image
}

/**
 * An image from a FITS file, gzipped or not, or from a CASA image. A relative path counts from the graph file's
 * folder. The file is never written to, nor copied into the cache.
 */
export const readImage = publicTask(
  { name: 'readImage', inputs: ['path'], parameters: options },
  (path: Lazy<string>, settings: Written<typeof options> = {}): Handle<Image> =>
    readImageTask(describeTask(null, { ...settings, path })),
)
