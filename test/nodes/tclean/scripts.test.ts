// Calls in the style of ALMA's imaging templates, less their file names and `interactive`.
import { expect, test } from 'vitest'
import { readVis, tclean } from '../../../app/library.ts'
import { project, TINY } from '../pipeline/support.ts'

const CUBE = { field: 'Disk', specmode: 'cube', restfreq: '230.538GHz', imsize: [48, 48], cell: '0.35arcsec' }
const DEPTH = { niter: 10000, threshold: '80mJy', weighting: 'briggs', robust: 0.5, pbcor: true }
const TEMPLATE = {
  ...CUBE,
  ...DEPTH,
  spw: '0,1',
  start: '2km/s',
  width: '2km/s',
  nchan: 3,
  outframe: 'lsrk',
  veltype: 'radio',
  restoringbeam: 'common',
  chanchunks: -1,
  usepointing: false,
}

test.each([
  { ...TEMPLATE, gridder: 'standard', perchanweightdensity: false },
  { ...TEMPLATE, gridder: 'mosaic', mosweight: true, phasecenter: 1 },
  {
    ...CUBE,
    ...DEPTH,
    phasecenter: 'J2000 07h03m43.2 -11d33m07.2',
    stokes: 'I',
    spw: '0',
    outframe: 'BARY',
    nterms: 1,
    deconvolver: 'hogbom',
    nchan: 3,
    width: 1,
    start: 10,
    gridder: 'standard',
  },
])('a template call cleans to its threshold (%#)', async (options) => {
  const cube = tclean(readVis(TINY), options)
  const { values } = await project().compute({ summary: cube.summary, pbcor: cube.pbcor })
  expect(values.summary.stopcode).toBe(2)
  expect(values.summary.modelflux).toBeGreaterThan(5)
})

test('parameters that the cache makes pointless recompute nothing', async () => {
  const { compute } = project()
  await compute(tclean(readVis(TINY), TEMPLATE).image)
  const idle = { calcpsf: false, calcres: false, restart: false, parallel: true, savemodel: 'modelcolumn' }
  const { stages } = await compute(tclean(readVis(TINY), { ...TEMPLATE, ...idle }).image)
  expect(stages.minor.reused).toBeGreaterThan(0)
  expect(Object.values(stages).filter(({ computed }) => computed > 0)).toEqual([])
})

test('interactive is refused with what to do instead', async () => {
  const cube = tclean(readVis(TINY), { ...TEMPLATE, interactive: true })
  await expect(project().compute(cube.image)).rejects.toThrow(/interactive.*mask.*recube view/)
})
