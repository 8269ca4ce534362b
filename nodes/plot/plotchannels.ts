import { imagePlot } from './imview.ts'
import { plotTask } from './plot-task.ts'

/** Channel maps: up to 20 channels across a cube's line, or `chans`, on one colour scale. */
export const plotchannels = plotTask(imagePlot('plotchannels'))
