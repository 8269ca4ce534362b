// Gives a restored plane another beam. Only a residual's hash is kept, so the residual is found by taking the model out
// of the image again: that costs a convolution, where making it anew would cost major cycles.
import { type Artifact, defineStage } from '../../graph/core/stage.ts'
import { addRestored } from '../../src/image/gaussian.ts'
import type { Beam, Geometry } from '../../src/image/header.ts'
import { smoothToBeam } from '../../src/image/smooth.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { readComponents } from '../kit/planes/clean-parts.ts'
import type { Plane } from '../kit/planes/image.ts'
import { readPlane } from '../kit/planes/pixels.ts'

interface BeamChange {
  /** Restored with `beam`, and not yet blanked by the primary beam. */
  readonly image: Plane
  readonly components?: Artifact
  readonly beam: Beam
  readonly target: Beam
  readonly geometry: Geometry
}

export const changeBeam = defineStage({
  name: 'beam',
  version: 3,
  remote: true,
  reportRow: 'beam',
  run: ({ image, components, beam, target, geometry }: BeamChange, work): Plane =>
    scoped(() => {
      const pixels = readPlane(work, image, geometry)
      const model = readComponents(work, components)
      addRestored({ ...model, fluxes: model.fluxes.map((flux) => -flux) }, beam, geometry, pixels)
      smoothToBeam(pixels, geometry, beam, target, true)
      addRestored(model, target, geometry, pixels)
      return { kind: 'pixels', pixels: work.keep(pixels) }
    }),
})
