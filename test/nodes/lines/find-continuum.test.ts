import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import {
  defineNode,
  exportContDat,
  findContinuum,
  planePixels,
  readContDat,
  readImage,
  readVis,
  simulate,
  tclean,
  uvcontsub,
} from '../../../app/library.ts'
import { dirtyCube } from '../../../nodes/tclean/dirty-cube.ts'
import { contDatChannels } from '../../../src/vis/contsub/cont-dat-channels.ts'
import { simulateSky } from '../../src/image/lines/skies.ts'
import { writeImage } from '../../support/image-file.ts'
import { project, TINY } from '../pipeline/support.ts'

const pixelsOf = defineNode({ name: 'pixels', run: (image, _, context) => [...planePixels(context, image, 0)] })
const peakOf = (pixels) => Math.max(...pixels.filter(Number.isFinite).map(Math.abs))
const GRID = { imsize: 32, cell: '0.2arcsec' }

function writeSky(folder, { planes }, cards = {}) {
  return writeImage(join(folder, 'sky.fits'), {
    shape: { x: 48, y: 48, channel: planes.length },
    pixel: ({ x, y, channel }) => planes[channel][48 * y + x],
    cards,
  })
}

describe('findContinuum', () => {
  const { folder, compute } = project()
  const vis = simulate({ antennas: 12, scans: 6, nchan: 48, width: '0.8km/s', noise: '0.1Jy' })
  const cube = tclean(vis, { imsize: 64, cell: '0.2arcsec', specmode: 'cube' })

  it.each([
    ['visibilities', vis],
    ['a cube', cube.dirty],
  ])('gives uvcontsub and tclean the free channels of %s, also through a cont.dat', async (name, data) => {
    const found = findContinuum(data)
    const file = exportContDat(found, { file: `${name}.dat` })
    const imagesWith = (spw) =>
      [vis, uvcontsub(vis, { fitspw: spw, fitorder: 1 })].map((one) => pixelsOf(tclean(one, { spw, ...GRID }).dirty))
    const { values } = await compute({ found, file, images: imagesWith(found) })
    const [{ frequency, free, value, continuum, sigma, ...labels }] = values.found.spectra
    expect(labels).toMatchObject({ field: 'Disk', spw: [0], frame: 'LSRK', unit: 'Jy/beam' })
    const channelAt = (kms) => frequency.findIndex((hertz) => 299_792.458 * (1 - hertz / 230.538e9) < kms + 0.4)
    expect([2, 3.5, 5, 6.5, 8].map(channelAt).filter((at) => free[at] || value[at] < 2 * continuum[at])).toEqual([])
    expect([-12, -8, 18, 22].map(channelAt).filter((at) => free[at])).toHaveLength(4)
    expect(free[sigma.indexOf(Math.max(...sigma))]).toBe(false)
    expect(peakOf(values.images[1])).toBeLessThan(0.01 * peakOf(values.images[0]))

    const saved = readContDat(join(folder, `${name}.dat`))
    const typed = `0:${[...free.keys()].filter((at) => free[at]).join(';')}`
    const again = await compute({ saved, images: imagesWith(saved), typed: imagesWith(typed) })
    expect(again.values).toEqual({
      saved: { fields: values.found.fields },
      images: values.images,
      typed: values.images,
    })
  })

  it('searches two executions together, and leaves the calibrator out', async () => {
    const tiny = readVis(TINY)
    const found = findContinuum(tiny)
    const channelsOf = defineNode({
      name: 'channels',
      run({ sets: [set], contDat }, _, { work }) {
        const blocks = work.load(set.blocks).filter(({ field }) => field === 1)
        const all = contDatChannels(contDat, work.load(set.meta), blocks)
        return [0, 1].map((spw) => all[blocks.findIndex(({ window }) => window === spw)])
      },
    })
    const setsOf = defineNode({ name: 'sets', run: ({ sets }) => sets })
    const { values } = await compute({ found, channels: channelsOf({ sets: setsOf(tiny), contDat: found }) })
    expect(values.found.spectra).toMatchObject([{ field: 'Disk', spw: [0, 1] }])
    for (const ranges of values.channels) {
      const isFree = (channel) => ranges.some(([first, last]) => channel >= first && channel <= last)
      expect([3, 4, 8, 10, 12, 15, 19, 20].filter(isFree)).toEqual([3, 4, 19, 20])
    }
  })

  it('says when a window has no free channels, and no task takes that for all of them', async () => {
    const path = writeSky(folder, simulateSky('filled', 500, 64))
    const found = findContinuum(readImage(path), { field: 'Disk' })
    const { values, warnings } = await compute({ found, file: exportContDat(found) })
    expect(warnings.join()).toContain('the cube of Disk has no line-free channels')
    expect(readFileSync(values.file, 'utf8')).toContain('SpectralWindow: 0\nNONE')
    const [{ value, free }] = values.found.spectra
    expect(value.filter(Number.isFinite)).toHaveLength(64)
    expect(free).not.toContain(true)
    await expect(compute(uvcontsub(vis, { fitspw: found }))).rejects.toThrow(/no channels for spw 0/)
    await expect(compute(tclean(vis, { spw: found, ...GRID }).dirty)).rejects.toThrow(/None of its ranges/)
  })

  it.each([
    [() => findContinuum(cube.dirty, { scan: '1' }), /scan selects visibilities/],
    [() => findContinuum(cube.dirty, { spw: '0:1~9' }), /one window's id/],
    [() => findContinuum(vis, { spw: '0:0~5' }), /at least 8 channels/],
    [() => findContinuum('a.ms'), /takes visibilities or a cube/],
  ])('refuses what it cannot search (%#)', (make, message) => expect(compute(make())).rejects.toThrow(message))
})

it("searches tclean's own dirty pixels, and makes one PSF for the cube", async () => {
  const vis = simulate({ antennas: 12, scans: 2, nchan: 4 })
  const [own, options] = [project(), { ...GRID, specmode: 'cube' }]
  const quick = await own.compute([pixelsOf(dirtyCube(vis, options))])
  const whole = await own.compute([pixelsOf(tclean(vis, options).dirty)])
  expect(quick.values).toEqual(whole.values)
  expect([quick.stages.psf.computed, whole.stages.dirty.computed]).toEqual([1, 0])
})
