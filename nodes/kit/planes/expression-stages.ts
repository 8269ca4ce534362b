import { type Artifact, defineStage, type Work } from '../../../graph/core/stage.ts'
import { evaluate, type Step } from '../../../src/image/expression/evaluate.ts'
import { fractileOf, type Tally, tallyOf } from '../../../src/image/expression/reduce.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { hold, scoped } from '../../../src/kernels/heap.ts'
import type { Plane } from './image.ts'
import { readPlane } from './pixels.ts'
import { planeView } from './view.ts'

/** One plane of an expression. */
export interface Formula {
  readonly program: readonly Step[]
  readonly inputs: readonly Plane[]
}

function readFormula({ program, inputs }: Formula, geometry: Geometry, work: Work): Float32Array {
  const first = readPlane(work, inputs[0], geometry)
  const others = hold(() => inputs.slice(1).map((plane) => readPlane(work, plane, geometry)))
  try {
    return evaluate(program, [first, ...others.value])
  } finally {
    others.release()
  }
}

export const formulaView = planeView<Formula>({ name: 'formula', version: 1, read: readFormula })

export const formulaPlane = defineStage<{ formula: Formula; geometry: Geometry }, Artifact>({
  name: 'immath.plane',
  version: 1,
  reportRow: 'immath',
  run: ({ formula, geometry }, work) => scoped(() => work.keep(readFormula(formula, geometry, work))),
})

export const planeTally = defineStage<{ plane: Plane; geometry: Geometry; centre: number }, Tally>({
  name: 'immath.tally',
  version: 1,
  reportRow: 'immath',
  run: ({ plane, geometry, centre }, work) => scoped(() => tallyOf(readPlane(work, plane, geometry), centre)),
})

export const cubeFractile = defineStage<{ planes: readonly Plane[]; geometry: Geometry; fraction: number }, number>({
  name: 'immath.fractile',
  version: 1,
  reportRow: 'immath',
  run: ({ planes, geometry, fraction }, work) =>
    fractileOf((visit) => {
      for (const plane of planes) scoped(() => visit(readPlane(work, plane, geometry)))
    }, fraction),
})
