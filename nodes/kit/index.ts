// All that a small task needs.

export { defineStage } from '../../graph/core/stage.ts'
export { parameter } from '../../graph/parameters/parameters.ts'
export { ParameterError } from '../../src/errors.ts'
export { imageTask } from './image-task.ts'
export type { Plane } from './planes/image.ts'
export { imageParameter } from './planes/image-parameter.ts'
export { readPlane } from './planes/pixels.ts'
export { planeStage } from './planes/stage.ts'
export { planeView } from './planes/view.ts'
export { abbreviation, choice, Flag, quantity, realNumber, wholeNumber } from './schemas.ts'
