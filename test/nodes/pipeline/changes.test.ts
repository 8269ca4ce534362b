import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { project } from './support.ts'

const CLEAN = ['minor', 'major', 'restore', 'pbcor', 'moments', 'export']
const stagesOf = ({ ran }) => Object.keys(ran).sort()
const count = (planes, isCounted) => planes.filter(isCounted).length

async function change(changes, from = {}) {
  const { reduce } = project()
  return { reduce, before: await reduce(from), after: await reduce({ ...from, ...changes }) }
}

describe('what runs again', () => {
  test('nothing, when nothing changes, and the input is not read', async () => {
    const { before, after } = await change({})
    expect(stagesOf(before)).toEqual(['split', 'contsub', 'regrid', 'psf', 'dirty', ...CLEAN].sort())
    expect(after.ran).toEqual({})
    expect(after.inputBytes).toBe(0)
    expect(after.stages.psf).toMatchObject({ computed: 0, reused: 13 })
  })

  test('nothing, when the same values are spelt another way', async () => {
    const { after } = await change({
      threshold: '0.06Jy',
      cell: ['350mas', ' .35arcsec'],
      gain: 0.1,
      outframe: 'lsrk',
      fitspw: '0:2~3;4~5;18~21,1:18~21,1:2~5',
    })
    expect(after.ran).toEqual({})
  })

  test('threshold: the last cycle and the new ones, of the planes that it touches', async () => {
    const { before, after } = await change({ threshold: '20mJy' }, { threshold: '150mJy' })
    const [earlier, later] = [before.summary.planes, after.summary.planes]
    const touched = count(later, ({ cycles }) => cycles > 0)
    const newlyReached = touched - count(earlier, ({ cycles }) => cycles > 0)
    const cycles = later.reduce((sum, plane) => sum + plane.cycles, 0)
    expect(newlyReached).toBeGreaterThan(0)
    expect(touched).toBeLessThan(13)
    const ran = after.ran.minor
    expect(after.ran).toEqual({
      minor: ran,
      major: after.ran.major,
      restore: touched,
      pbcor: touched,
      moments: 2,
      export: 3,
    })
    expect(after.stages.minor.reused).toBe(cycles - ran)
    // A first cycle that ends above both thresholds is the same node under either.
    const early = count(earlier, ({ peakdirty, sidelobe }) => peakdirty * sidelobe > 0.15)
    expect(early).toBeGreaterThan(0)
    expect(after.stages.minor.reused).toBe(early)
    expect(after.inputBytes).toBe(0)
  })

  test.each([[{ fitspw: '0:2~4;18~21,1:2~4;18~21' }], [{ fitorder: 0 }]])(
    '%o: contsub, the values, dirty and onward',
    async (changes) => {
      const { before, after } = await change(changes)
      expect(after.ran).toMatchObject({ contsub: before.ran.contsub, regrid: 13, dirty: 13, restore: 13 })
      expect(stagesOf(after)).not.toContain('split')
      expect(after.stages.psf).toMatchObject({ computed: 0, reused: 13 })
    },
  )

  test.each([[{ robust: -1 }], [{ imsize: 64 }], [{ cell: '0.3arcsec' }]])(
    '%o: the values, psf, dirty and onward',
    async (changes) => {
      const { after } = await change(changes)
      expect(stagesOf(after)).toEqual(['regrid', 'psf', 'dirty', ...CLEAN].sort())
      expect(after.ran).toMatchObject({ regrid: 13, psf: 13, dirty: 13 })
    },
  )

  test('more channels on the same grid, at both ends: the new planes', async () => {
    const { after } = await change({ start: '-4km/s', nchan: 13 }, { start: '-1km/s', nchan: 8 })
    expect(after.ran).toMatchObject({ regrid: 5, psf: 5, dirty: 5, restore: 5, pbcor: 5 })
    expect(after.stages.dirty.reused).toBe(8)
    expect(after.stages.contsub.computed).toBe(0)
  })

  test('includepix: the moments', async () => {
    const { after } = await change({ includepix: [0.2, 100] })
    expect(after.ran).toEqual({ moments: 2, export: 2 })
  })

  test('back to an earlier value: the export', async () => {
    const { before, reduce } = await change({ threshold: '30mJy', robust: 1 })
    const back = await reduce()
    expect(back.ran).toEqual({ export: 3 })
    expect(back.bits).toEqual(before.bits)
  })

  test("only the files' history, when niter changes but is never reached", async () => {
    const { after } = await change({ niter: 50_000 })
    expect(after.ran).toEqual({ export: 3 })
  })

  test('niter is used up exactly, on the brightest planes', async () => {
    const { after } = await change({ niter: 40 })
    expect(after.summary).toMatchObject({ iterdone: 40, stopcode: 1 })
    const ranked = [...after.summary.planes].sort((a, b) => b.peakdirty - a.peakdirty)
    expect(ranked[0].iterations).toBeGreaterThan(0)
    expect(ranked[6].iterations).toBe(0)
  })
})

test.each([1, 2])(
  'after any changes, the exports on %i threads are those of a cold run, bit for bit',
  async (threads) => {
    const step = fc.oneof(
      fc.record({ threshold: fc.constantFrom('25mJy', '60mJy', '100mJy') }),
      fc.record({ niter: fc.constantFrom(0, 35, 300, 100_000) }),
      fc.record({ cycleniter: fc.constantFrom(-1, 7, 50), gain: fc.constantFrom(0.1, 0.3) }),
      fc.record({ fitorder: fc.constantFrom(0, 1) }),
      fc.record({ robust: fc.constantFrom(-0.5, 0.5), perchanweightdensity: fc.boolean() }),
      fc.record({ imsize: fc.constantFrom(48, [40, 54]) }),
      fc.record({ start: fc.constantFrom('-4km/s', '-1km/s'), nchan: fc.constantFrom(9, 13) }),
      fc.record({ includepix: fc.constantFrom([0.05, 9], [0.1, 100]) }),
    )
    const property = fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 6 }), async (steps) => {
      const { reduce } = project({ threads })
      const changes = {}
      let warm = await reduce()
      for (const next of steps) warm = await reduce(Object.assign(changes, next))
      const cold = await project({ threads: 3 - threads }).reduce(changes)
      expect(warm.bits).toEqual(cold.bits)
      expect(warm.summary).toEqual(cold.summary)
    })
    await fc.assert(property, { seed: threads, numRuns: 4, endOnFailure: true })
  },
)
