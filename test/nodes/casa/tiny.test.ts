import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { exportfits, immoments, readVis, run, split, tclean, uvcontsub } from '../../../app/library.ts'
import { readFits } from '../../support/fits.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { errors, expectSameBeams, expectSameGrid, inner, peak, rms, worst } from './differences.ts'
import { exactMoment0 } from './exact-moment.ts'

const tiny = join(import.meta.dirname, '../../fixtures/tiny')
const readJson = (name) => JSON.parse(readFileSync(join(tiny, name), 'utf8'))
const reduction = readJson('reduction.json')
const folder = scratchFolder()

const line = uvcontsub(split(readVis(join(tiny, 'tiny.ms')), reduction.split), reduction.uvcontsub)
const cube = (parameters) => tclean(line, { ...reduction.tclean, ...parameters })
const ourFile = (name) => join(folder, `${name}.fits`)

const write = (images) =>
  run(
    Object.entries(images).map(([name, image]) => exportfits(image, { fitsimage: ourFile(name) })),
    { cache: join(folder, 'cache') },
  )

function besideCasa(name) {
  const [ours, casa] = [ourFile(name), join(tiny, 'answers', `${name}.fits`)].map(readFits)
  expectSameGrid(ours, casa)
  return [ours, casa]
}

describe.each(Object.keys(reduction.dirty))('with %s weights', (name) => {
  beforeAll(() => {
    const { dirty, psf } = cube(reduction.dirty[name])
    return write({ [`${name}.dirty`]: dirty, [`${name}.psf`]: psf })
  })

  test.each(['dirty', 'psf'])('the %s cube is within 2e-3 of the peak of CASA’s', (product) => {
    const [ours, casa] = besideCasa(`${name}.${product}`)
    expect(worst(errors(ours, casa, inner(casa))) / peak(casa)).toBeLessThan(2e-3)
  })

  test('each plane’s beam is within 1 % of CASA’s', () => expectSameBeams(...besideCasa(`${name}.dirty`)))
})

test('the primary beam, seen from another phase centre, is within 2e-3 of CASA’s', async () => {
  await write({ 'uniform.pb': cube(reduction.dirty.uniform).pb })
  expect(worst(errors(...besideCasa('uniform.pb')))).toBeLessThan(2e-3)
})

describe('after cleaning', () => {
  const threshold = Number.parseFloat(reduction.clean.threshold) / 1000

  beforeAll(() => {
    const { image, model } = cube(reduction.clean)
    const moments = reduction.immoments.flatMap((call) =>
      call.moments.map((moment) => [`clean.moment${moment}`, immoments(image, call)[moment]]),
    )
    return write({ 'clean.image': image, 'clean.model': model, ...Object.fromEntries(moments) })
  })

  test('the cube differs from CASA’s by a tenth of the threshold in rms, and nowhere by twice it', () => {
    const [ours, casa] = besideCasa('clean.image')
    expectSameBeams(ours, casa)
    expect(rms(errors(ours, casa, inner(casa)))).toBeLessThan(threshold / 10)
    expect(worst(errors(ours, casa, inner(casa)))).toBeLessThan(2 * threshold)
  })

  test('the model’s flux is within 1 % of CASA’s', () => {
    const flux = readFits(ourFile('clean.model')).pixels.reduce((sum, value) => sum + value, 0)
    expect(Math.abs(flux / readJson('answers/clean.json').modelFlux - 1)).toBeLessThan(0.01)
  })

  // Elsewhere a velocity hangs on which faint pixels pass includepix.
  function bright() {
    const [, casa] = besideCasa('clean.moment0')
    const floor = 0.3 * peak(casa)
    return (index) => casa.pixels[index] > floor
  }

  // CASA's own map is further from this, because it misses a small step to the planes' common beam.
  test('moment 0 is within 2 % of the peak of the exact one of CASA’s cube', () => {
    const [ours, casa] = besideCasa('clean.moment0')
    expectSameBeams(ours, casa)
    const pixels = exactMoment0(besideCasa('clean.image')[1], casa.beams[0], Number.parseFloat(reduction.clean.width))
    const [mine, theirs] = [ours, casa].map((map) => worst(errors(map, { ...casa, pixels }, inner(casa))) / peak(casa))
    expect(mine).toBeLessThan(0.02)
    expect(mine).toBeLessThan(theirs)
  })

  test.each([1, 2])('moment %i of the disk is within a tenth of a channel of CASA’s, in rms', (moment) => {
    const channel = Number.parseFloat(reduction.clean.width)
    expect(rms(errors(...besideCasa(`clean.moment${moment}`), bright()))).toBeLessThan(channel / 10)
  })
})
