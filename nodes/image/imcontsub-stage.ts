import { type Artifact, defineStage } from '../../graph/core/stage.ts'
import { applyContinuum, fitContinuum, type Side } from '../../src/image/continuum.ts'
import type { Geometry } from '../../src/image/header.ts'
import { doubles, scoped } from '../../src/kernels/heap.ts'
import type { Plane } from '../kit/planes/image.ts'
import { readPlane } from '../kit/planes/pixels.ts'
import { planeView } from '../kit/planes/view.ts'

/** A plane, and the value there of each polynomial. */
interface LevelledPlane {
  readonly of: Plane
  readonly levels: readonly number[]
}

/** Gives a plane of doubles for each polynomial. */
export const continuumFit = defineStage<{ planes: readonly LevelledPlane[]; geometry: Geometry }, Artifact[]>({
  name: 'imcontsub',
  version: 1,
  reportRow: 'imcontsub',
  run: ({ planes, geometry }, work) =>
    scoped(() => {
      const { coefficients, unfitted } = fitContinuum({
        size: geometry.nx * geometry.ny,
        levels: planes.map(({ levels }) => levels),
        read: (index) => readPlane(work, planes[index].of, geometry),
      })
      if (unfitted > 0) {
        work.warn(
          `imcontsub: blanks leave too few line-free channels for fitorder = ${coefficients.length - 1} in ${unfitted} of the ` +
            'spectra, which are left blank. Lower fitorder, or give more chans.',
        )
      }
      return coefficients.map((plane) => work.keep(plane))
    }),
})

/** A plane's continuum, or what that leaves of it. */
export const continuumView = planeView<LevelledPlane & { side: Side; coefficients: readonly Artifact[] }>({
  name: 'continuum',
  version: 1,
  read: ({ of, levels, side, coefficients }, geometry, work) =>
    applyContinuum(readPlane(work, of, geometry), side, levels, (term) =>
      work.readInto(coefficients[term], doubles(geometry.nx * geometry.ny)),
    ),
})
