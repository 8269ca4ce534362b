import { describe, expect, test } from 'vitest'
import { exportfits, simulate, tclean } from '../../../app/library.ts'
import { largest, largestGap } from '../../src/imaging/support.ts'
import { readFits } from '../../support/fits.ts'
import { project } from '../pipeline/support.ts'

const vis = simulate({ antennas: 12, scans: 6, nchan: 2, radius: '0.6arcsec' })
const circle = (x, y, radius) => `circle[[${x}pix, ${y}pix], ${radius}pix]`

async function clean(place, options, more) {
  const cube = tclean(vis, { cell: '0.1arcsec', niter: 300, pblimit: -0.2, ...options })
  const names = ['dirty', 'model', 'residual', 'image']
  const result = await place.compute(
    names.map((name) => exportfits(cube[name], { fitsimage: `${name}.fits` })),
    more,
  )
  return { ...result, ...Object.fromEntries(names.map((name, at) => [name, readFits(result.values[at]).pixels])) }
}

describe('a plane of many more pixels than samples', () => {
  const [nx, ny] = [288, 270]
  const place = project()
  /** Its middle is that of an image twice the size, so it holds every offset. */
  const psf = place
    .compute(exportfits(tclean(vis, { imsize: [2 * nx, 2 * ny], cell: '0.1arcsec' }).psf, { fitsimage: 'psf.fits' }))
    .then(({ values }) => readFits(values).pixels)

  test.each([
    ['hogbom', circle(144, 135, 25), 0],
    ['clark', circle(144, 135, 25), 0],
    ['multiscale', circle(144, 135, 20), 0],
    ['multiscale', circle(144, 135, 33), 1],
    ['hogbom', [circle(144, 135, 25), circle(10, 250, 9)], 1],
    ['hogbom', '', 1],
    ['mtmfs', circle(144, 135, 9), 1],
  ])(
    '%s in %s grids %i more PSFs, and its residual is that of a direct convolution',
    async (deconvolver, mask, more) => {
      const [scales, wide] = [/^m/.test(deconvolver) ? [0, 3, 7] : [], await psf]
      const { dirty, model, residual, stages } = await clean(project(), {
        imsize: [nx, ny],
        deconvolver,
        scales,
        mask,
        ...(deconvolver === 'mtmfs' && { nterms: 1 }),
      })
      expect(stages.widepsf?.computed ?? 0).toBe(more)
      const points = [...model.keys()].filter((at) => model[at] !== 0)
      expect(points.length).toBeGreaterThan(20)
      const tried = [0, nx - 1, nx * (ny - 1), nx * ny - 1, ...Array.from({ length: 200 }, (_, at) => 389 * at)]
      const offset = (to, from) =>
        (ny + Math.floor(to / nx) - Math.floor(from / nx)) * 2 * nx + nx + (to % nx) - (from % nx)
      const truth = tried.map((to) =>
        points.reduce((left, from) => left - model[from] * wide[offset(to, from)], dirty[to]),
      )
      expect(
        largestGap(
          tried.map((at) => residual[at]),
          truth,
        ),
      ).toBeLessThan(1e-4 * largest(dirty))
    },
  )
})

test('idle threads take parts of one large plane, and its bits stay the same', async () => {
  const options = { imsize: 1024, cell: '0.03arcsec', mask: circle(512, 512, 40), restoringbeam: '2arcsec' }
  const alone = await clean(project(), options, { threads: 1, trace: true })
  const together = await clean(project(), options, { threads: 3, trace: true })
  const kinds = ({ trace }) => new Set(trace.traceEvents.map(({ cat }) => cat))
  expect([kinds(alone).has('help'), kinds(together).has('help')]).toEqual([false, true])
  for (const name of ['dirty', 'residual', 'image'])
    expect(Buffer.from(together[name].buffer).equals(Buffer.from(alone[name].buffer))).toBe(true)
})

test('Taylor terms may centre their blobs outside the mask, and the PSFs reach them', async () => {
  const wide = simulate({ antennas: 12, scans: 6, nchan: 8, width: '2000km/s', line: false, radius: '3arcsec' })
  // The mask and one blob's radius end just within the least reach, at 16 pixels from the middle.
  const options = {
    imsize: 256,
    cell: '0.1arcsec',
    deconvolver: 'mtmfs',
    scales: [10],
    mask: circle(128, 128, 5),
    niter: 200,
  }
  const { values } = await project().compute(exportfits(tclean(wide, options).model, { fitsimage: 'model.fits' }))
  const offsets = [...readFits(values).pixels.entries()].flatMap(([at, flux]) =>
    flux ? Math.abs((at % 256) - 128) : [],
  )
  expect(largest(offsets)).toBeGreaterThan(16)
})
