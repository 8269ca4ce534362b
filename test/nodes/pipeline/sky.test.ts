import { join } from 'node:path'
import { expect, test } from 'vitest'
import { exportfits, immoments, readVis, simulate, tclean, uvcontsub } from '../../../app/library.ts'
import { openVis } from '../../../src/vis/open.ts'
import { directSum, largest, largestGap } from '../../src/imaging/support.ts'
import { readFits } from '../../support/fits.ts'
import { project, TINY } from './support.ts'

const ARCSEC = Math.PI / 648_000

async function imagesOf(handles) {
  const { compute, folder } = project()
  await compute(handles.map((image, index) => exportfits(image, { fitsimage: `${index}.fits` })))
  return handles.map((_, index) => readFits(join(folder, `${index}.fits`)))
}

/** The unflagged Stokes I samples of the tiny set's target, in window 0. */
function tinySamples(channels) {
  const file = openVis(TINY)
  const ids = file.readIds(0, file.rowCount)
  const shape = { channels: 24, correlations: 2 }
  const [data, flags, weights] = [new Float32Array(96), new Uint8Array(48), new Float32Array(2)]
  const rows = [...ids.field.keys()].filter(
    (row) => ids.field[row] === 1 && file.meta.descriptions[ids.description[row]].window === 0,
  )
  return rows.flatMap((row) => {
    const { uvw, flagged } = file.readDetails([row, 1])
    file.readData('corrected', [row, 1], shape, data)
    file.readFlags([row, 1], shape, flags)
    file.readWeights('weight', [row, 1], shape, weights)
    return channels
      .filter((channel) => !flagged[0] && !flags[2 * channel] && !flags[2 * channel + 1])
      .map((channel) => {
        const [u, v] = uvw.map((metres) => (metres * file.meta.windows[0].frequencies[channel]) / 299_792_458)
        const [re, im] = [0, 1].map((part) => (data[4 * channel + part] + data[4 * channel + 2 + part]) / 2)
        return { u, v, re, im, weight: (weights[0] + weights[1]) / 2 }
      })
  })
}

test('the dirty cube and the PSF are within 1e-4 of a direct sum at every pixel', async () => {
  const options = {
    field: 'Disk',
    spw: '0',
    specmode: 'cubedata',
    start: 8,
    width: 3,
    nchan: 2,
    interpolation: 'nearest',
  }
  const cube = tclean(readVis(TINY), { ...options, imsize: [50, 37], cell: ['0.25arcsec', '0.2arcsec'], pblimit: -0.2 })
  const [dirty, psf] = await imagesOf([cube.dirty, cube.psf])
  const window = { firstX: -25, firstY: -18, width: 50, height: 37 }
  for (const plane of [0, 1]) {
    const samples = tinySamples([8, 9, 10].map((channel) => channel + 3 * plane))
    const ones = samples.map((sample) => ({ ...sample, re: 1, im: 0 }))
    for (const [image, list] of [
      [dirty, samples],
      [psf, ones],
    ]) {
      const truth = directSum(list, { cellX: 0.25 * ARCSEC, cellY: 0.2 * ARCSEC }, window)
      expect(largestGap(image.pixels.subarray(1850 * plane, 1850 * (plane + 1)), truth)).toBeLessThan(
        1e-4 * largest(truth),
      )
    }
  }
})

test('a simulated disk comes back with its flux, its dust and its sense of rotation', async () => {
  const line = uvcontsub(simulate({ scans: 12, noise: '0.02Jy', pa: '90deg', radius: '2arcsec' }), {
    fitspw: '0:0~15;80~95',
    fitorder: 1,
  })
  const imaging = { imsize: 96, cell: '0.15arcsec', weighting: 'briggs', niter: 1e6, threshold: '3mJy' }
  const cube = tclean(line, { ...imaging, specmode: 'cube', start: '-7km/s', width: '0.4km/s', nchan: 61 })
  const maps = immoments(cube.image, { moments: [1], includepix: [0.03, 100] })
  const [model, velocity, dust] = await imagesOf([
    cube.model,
    maps[1],
    tclean(line.continuum, { ...imaging, threshold: '0.2mJy' }).model,
  ])
  const sum = ({ pixels }) => pixels.reduce((total, flux) => total + flux, 0)
  expect((0.4 * sum(model)) / 30).toBeCloseTo(1, 1)
  expect(sum(dust) / 0.3).toBeCloseTo(1, 1)
  // East is to the left, and recedes.
  const at = (x) => velocity.pixels[48 * 96 + x]
  expect(at(48 - 10)).toBeGreaterThan(6)
  expect(at(48 + 10)).toBeLessThan(4)
  for (const y of [48 - 7, 48 + 7]) expect(velocity.pixels[y * 96 + 48]).toBeCloseTo(5, 0)
})
