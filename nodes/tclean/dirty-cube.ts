import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import type { Image } from '../kit/planes/image.ts'
import type { TcleanParameters } from './parameters.ts'
import { planesTask } from './planes.ts'
import { primaryBeamsOf } from './primary.ts'
import { dirtyTask } from './products.ts'
import { setupOf } from './setup.ts'

/** The pixels of tclean's `.dirty` for one pointing, in about half the time: all planes are given one typical beam. */
export function dirtyCube(vis: Lazy<Vis>, options: TcleanParameters): Handle<Image> {
  const setup = setupOf(vis, options)
  const gridded = planesTask({ setup, withDirty: true, hasOneBeam: true }, options)
  return dirtyTask({ setup, primary: primaryBeamsOf(setup, gridded, options), gridded }, options)
}
