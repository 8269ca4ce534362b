import { join } from 'node:path'
import { makeImage, planePixels, run } from '../../../app/library.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { SPEED_OF_LIGHT } from '../../../src/sky/spectral/axis.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { ARCSEC } from './sky.ts'

export const REST = 230.538e9

export const radioChannels = (count, start = -2, step = 0.5) =>
  Array.from({ length: count }, (_, index) => ({
    frequency: REST * (1 - (1000 * (start + index * step)) / SPEED_OF_LIGHT),
    width: (-REST * 1000 * step) / SPEED_OF_LIGHT,
  }))

export function headerOf(nx, ny, channels, changes = {}) {
  const centre = { frame: 'ICRS', ra: -1, dec: -0.2 }
  return {
    geometry: { nx, ny, cellX: 0.1 * ARCSEC, cellY: 0.1 * ARCSEC },
    centre,
    referencePixel: [nx >> 1, ny >> 1],
    spectral: { frame: 'LSRK', channels, restFrequency: REST, veltype: 'radio' },
    stokes: 'I',
    unit: 'Jy/beam',
    observation: {
      object: 'Disk',
      telescope: 'ALMA',
      observer: '',
      time: 5097600000.5,
      site: [2e6, -5e6, -2e6],
      pointing: centre,
    },
    ...changes,
  }
}

/** Takes `{ header, beams, planes }`. It is counted as the long work that a mistake must not wait for. */
export const cubeOf = defineTask({
  name: 'cube',
  reportRow: 'cube',
  describe: ({ header }) => ({ header }),
  run: ({ planes, ...like }, _, context) => makeImage(context, like, planes),
})

export const pixelsOf = defineTask({
  name: 'pixels',
  run: (image, _, context) => image.planes.map((_, index) => planePixels(context, image, index)),
})

/** A folder with its own cache. `computed` lists the stages that ran in the latest run, even one that failed. */
export function project() {
  const folder = scratchFolder()
  const cache = join(scratchFolder(), 'cache')
  const computed = []
  const onEvent = (event) => event.type === 'computed' && computed.push(event.stage)
  const runHere = (targets, options = {}) => {
    computed.length = 0
    return run(targets, { folder, cache, threads: 1, onEvent, ...options })
  }
  return { folder, computed, run: runHere }
}
