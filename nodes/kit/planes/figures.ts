import type { Work } from '../../../graph/core/stage.ts'
import { type Figures, measureFigures } from '../../../src/image/figures.ts'
import type { Image } from './image.ts'
import { readPlane } from './pixels.ts'

export const figuresOf = (work: Work, image: Image): Figures =>
  measureFigures(image, (channel) => readPlane(work, image.planes[channel], image.header.geometry))
