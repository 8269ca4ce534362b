// What Python asks of a computed image or plot: its FITS header, its pixels and its picture.
import * as Effect from 'effect/Effect'
import { bytesOf, copyBytes } from '../../cache/bytes.ts'
import { RunError } from '../../graph/core/errors.ts'
import type { Lazy } from '../../graph/core/handle.ts'
import type { Artifact, Work } from '../../graph/core/stage.ts'
import { defineTask } from '../../graph/define-task.ts'
import { defaultMemory } from '../../graph/memory/budget.ts'
import { formatSize } from '../../graph/parameters/sizes.ts'
import { beamlessPlanes, geometryOf, layoutOf, planesOf } from '../../nodes/export/exportfits.ts'
import type { PvDiagram } from '../../nodes/kit/planes/diagram.ts'
import type { Image } from '../../nodes/kit/planes/image.ts'
import { hasPvHeader } from '../../nodes/kit/planes/input.ts'
import { readRows } from '../../nodes/kit/planes/pixels.ts'
import { imview } from '../../nodes/plot/imview.ts'
import { isPlot, type Plot } from '../../nodes/plot/plot-task.ts'
import { type PictureFormat, render } from '../../nodes/plot/render.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { Client, PixelsRequest, ValueRequest } from './protocol.ts'
import { runOnValue } from './run-graph.ts'

type Pixels = Image | PvDiagram

/** A frame of pixels holds at most this much, or else one plane. It stays in the processor's cache. */
const FRAME_BYTES = 1024 * 1024

const layout = defineTask({
  name: 'python.header',
  internal: true,
  cached: false,
  run: Effect.fnUntraced(function* (image: Pixels, _: unknown, context) {
    const axes = { dropstokes: true, stokeslast: true, dropdeg: !hasPvHeader(image) }
    const options = { ...axes, velocity: false, optical: false, history: false }
    const beamless = yield* beamlessPlanes(image, context)
    const { cards, tail } = layoutOf(image, options, (text) => context.work.warn(text), undefined, beamless)
    return { cards: cards.join(''), beams: tail }
  }),
})

/** The cards that exportfits would write, and the table of beams if there is one. */
export const headerOf = (request: ValueRequest, client: Client): Promise<unknown> =>
  runOnValue<Pixels, unknown>(request, client, (image) => layout(image as Lazy<Pixels>))

/** Sends some rows of some planes, as events of the type 'pixels'. No other plane is read. */
export async function sendPixels(request: PixelsRequest, client: Client): Promise<void> {
  const { channels, rows, heldBytes } = request
  const machineBytes = 2 * defaultMemory()
  if (heldBytes > machineBytes) {
    throw new RunError(
      `These pixels take ${formatSize(heldBytes)}, and there are ${formatSize(machineBytes)} of memory. ` +
        'Take a slice, such as image[10:20], which reads only its planes.',
    )
  }
  // A run that finds bytes missing begins its tasks again, and must go on from where this one was.
  let sent = 0
  const send = Effect.fnUntraced(function* (image: Pixels, work: Work) {
    const [geometry, planes] = [geometryOf(image), planesOf(image)]
    const size = 4 * geometry.nx * (rows.end - rows.first)
    const perFrame = Math.max(1, Math.floor(FRAME_BYTES / size))
    // One frame is filled while the other is written.
    const frames = [0, 1].map(() => new Uint8Array(size * Math.min(perFrame, channels.length)))
    let written = Promise.resolve()
    while (sent < channels.length) {
      const [batch, [frame]] = [channels.slice(sent, sent + perFrame), frames.reverse()]
      for (const [at, channel] of batch.entries())
        scoped(() => copyBytes(bytesOf(readRows(work, planes[channel], geometry, rows)), frame, at * size))
      yield* Effect.promise(() => written)
      written = client.tell({ type: 'pixels' }, frame.subarray(0, batch.length * size))
      sent += batch.length
    }
  })
  await runOnValue<Pixels, unknown>(request, client, (subject, value) =>
    // The value is kept out of the task's key, since hashing a large cube's recipes takes longer than reading a plane.
    defineTask({
      name: 'python.pixels',
      internal: true,
      cached: false,
      run: (remade: Pixels | null, _, { work }) => send(remade ?? value, work),
    })(subject === value ? null : subject),
  )
}

const bytesOfPicture = defineTask({
  name: 'python.picture',
  internal: true,
  cached: false,
  run: (picture: Artifact, _, { work }) => work.readInto(picture, new Uint8Array(picture.size)),
})

/** The bytes that exportpng would write. */
export const pictureOf = (request: ValueRequest & { format: PictureFormat }, client: Client): Promise<unknown> =>
  runOnValue<Pixels | Plot, unknown>(request, client, (subject, value) => {
    const plot = isPlot(value) ? (subject as Lazy<Plot>) : imview(subject as Lazy<Image>)
    return bytesOfPicture(render({ plot, format: request.format }))
  })
