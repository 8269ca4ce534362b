// A caller may ask for one plane ahead of the rest. A task that makes planes offers a preview: another task, which runs
// before the targets and makes that plane alone. They call the same stages, so none of its work is done twice.
import { GraphError, showValue } from './core/errors.ts'
import type { Handle } from './core/handle.ts'

/** One plane of a restored image. */
export interface PlanePixels {
  /** Counted from 0. */
  readonly channel: number
  /** The pixels along x and y. */
  readonly shape: readonly [nx: number, ny: number]
  /** Row by row from the bottom, as in a FITS file. NaN is blank. */
  readonly pixels: Float32Array
  readonly unit: string
}

export interface Preview {
  /** Its value is null if there is no such plane. */
  readonly plane: Handle<PlanePixels | null>
  /** That plane of each of the task's products, by name. It may be asked for only if there is such a plane. */
  readonly products: Handle
  /** The image that the plane is part of. */
  readonly image: Handle
}

const offers = new WeakMap<Handle, (channel: number) => Preview>()
const declared = new WeakSet<Handle>()

/** A run whose targets need `owner` may ask for a preview. */
export function offerPreview(owner: Handle, declare: (channel: number) => Preview): void {
  offers.set(owner, declare)
}

export const isPreview = (handle: Handle): boolean => declared.has(handle)

export function previewsAmong(handles: readonly Handle[], channel: number | undefined): Preview[] {
  if (channel === undefined) return []
  if (!Number.isSafeInteger(channel) || channel < 0) {
    throw new GraphError(`firstPlane is ${showValue(channel)}. It must be a plane's number, counted from 0.`)
  }
  const previews = handles.flatMap((owner) => {
    const preview = offers.get(owner)?.(channel)
    if (preview) declared.add(preview.plane).add(preview.products)
    return preview ?? []
  })
  if (previews.length > 0) return previews
  throw new GraphError(`firstPlane is ${channel}, but no target needs a clean. Leave it out.`)
}
