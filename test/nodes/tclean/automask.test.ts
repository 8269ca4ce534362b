import { describe, expect, test } from 'vitest'
import { exportfits, simulate, tclean } from '../../../app/library.ts'
import { readFits } from '../../support/fits.ts'
import { project } from '../pipeline/support.ts'

describe('a clean with automatic masks', () => {
  const vis = simulate({ antennas: 20, scans: 10, nchan: 7, width: '4km/s', continuum: '0Jy', radius: '1.5arcsec' })
  const USUAL = {
    specmode: 'cube',
    imsize: 64,
    cell: '0.2arcsec',
    weighting: 'briggs',
    niter: 100_000,
    threshold: '30mJy',
    usemask: 'auto-multithresh',
    sidelobethreshold: 1.5,
  }
  async function clean(place, changes, more) {
    const cube = tclean(vis, { ...USUAL, ...changes })
    const files = ['mask', 'model', 'pb'].map((name) => exportfits(cube[name], { fitsimage: `${name}.fits` }))
    const result = await place.compute({ files, summary: cube.summary }, more)
    const [mask, model, pb] = result.values.files.map((file) => readFits(file).pixels)
    return { ...result, mask, model, pb, summary: result.values.summary }
  }
  const area = (mask) => mask.reduce((sum, value) => sum + value, 0)
  const warm = project()

  test('cleans only within them, and dismisses planes of noise without a cycle', async () => {
    const { mask, model, summary, stages } = await clean(warm)
    const stops = summary.planes.map(({ stop }) => stop)
    expect([stops[0], stops[3], stops[6]]).toEqual(['mask', 'threshold', 'mask'])
    expect(summary.planes.map(({ cycles }) => cycles === 0)).toEqual(stops.map((stop) => stop === 'mask'))
    expect(stages.widepsf).toBeUndefined()
    expect(mask[(3 * 64 + 32) * 64 + 32]).toBe(1)
    expect(area(mask)).toBeLessThan(0.2 * mask.length)
    expect(summary.modelflux).toBeGreaterThan(1)
    expect(model.filter((flux, at) => flux !== 0 && mask[at] === 0)).toHaveLength(0)
  })

  test('reuses the early cycles for a new threshold, and gives the bits of a cold run', async () => {
    const deeper = await clean(warm, { threshold: '20mJy' })
    expect(deeper.stages.automask.reused).toBeGreaterThan(7)
    expect(deeper.stages.minor.reused).toBeGreaterThan(0)
    expect(deeper.stages.psf.computed).toBe(0)
    const cold = await clean(project(), { threshold: '20mJy' }, { threads: 1 })
    expect([deeper.mask, deeper.model, deeper.summary]).toEqual([cold.mask, cold.model, cold.summary])
  })

  test("says which preset it took, and lets the user's values override it", async () => {
    const { notes, mask } = await clean(warm, { automask: 'pipeline', negativethreshold: 0, verbose: true })
    const note = notes.find((text) => text.includes('preset'))
    expect(note).toMatch(/preset '12m-short'.*sidelobethreshold 1.5, noisethreshold 4.25, negativethreshold 0,/)
    expect(notes.join('\n')).toMatch(/plane 3: noise .*Jy, mask \d+ pixels/)
    const spelt = { noisethreshold: 4.25, growiterations: 50, minpercentchange: 1, fastnoise: false }
    expect((await clean(warm, spelt)).mask).toEqual(mask)
  })

  test('keeps within pbmask, and says so if it finds nothing', async () => {
    const [usual, narrow] = [await clean(warm), await clean(warm, { pbmask: 0.99 })]
    const minBeam = ({ mask, pb }) => Math.min(...pb.filter((_, at) => mask[at]))
    expect(minBeam(usual)).toBeLessThan(0.99)
    expect(minBeam(narrow)).toBeGreaterThan(0.99)
    expect(minBeam(narrow)).toBeLessThan(0.991)
    const none = await clean(warm, { noisethreshold: 1000 })
    expect([area(none.mask), none.summary.stopcode]).toEqual([0, 7])
    expect(none.warnings.join()).toMatch(/mask is empty in every plane.*noisethreshold/)
  })

  test("starts from the user's mask", async () => {
    const { mask, summary } = await clean(warm, { mask: 'box[[2pix, 2pix], [5pix, 5pix]]' })
    expect(area(mask.subarray(0, 4096))).toBe(16)
    expect([mask[(3 * 64 + 3) * 64 + 3], mask[(3 * 64 + 32) * 64 + 32]]).toEqual([1, 1])
    expect(summary.planes[0].stop).toBe('threshold')
  })

  test('refuses a preset without usemask, and a setting of the wrong kind', async () => {
    await expect(clean(warm, { usemask: 'user', automask: '7m' })).rejects.toThrow(/needs usemask/)
    await expect(clean(warm, { cutthreshold: 2 })).rejects.toThrow(/cutthreshold = 2.*from 0 to 1/)
    await expect(clean(warm, { dogrowprune: 'yes' })).rejects.toThrow(/dogrowprune.*true or false/)
  })
})
