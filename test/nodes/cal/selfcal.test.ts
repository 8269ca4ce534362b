import { describe, expect, test } from 'vitest'
import { applycal, flagdata, imstat, readVis, selfcal, simulate, tclean } from '../../../app/library.ts'
import { project, TINY } from '../pipeline/support.ts'

const SKY = { antennas: 14, scans: 6, integrations: 6, integration: '6s', nchan: 1, line: false, noise: '20mJy' }
const ERRORS = { phaseerror: '30deg', amplitudeerror: 0.08 }
const imaging = { imsize: 64, cell: '0.25arcsec', weighting: 'briggs', robust: 0.5 }
const spoilt = simulate({ ...SKY, ...ERRORS })

const { compute } = project({ threads: 1 })
const find = async (targets) => (await compute(targets)).values
const dirtyFigures = (vis) => imstat(tclean(vis, imaging).dirty)
const kept = ({ rounds }) => rounds.filter(({ verdict }) => verdict === 'kept')

describe('selfcal', { timeout: 120_000 }, () => {
  test('brings back the image that the data would have had without errors', async () => {
    const result = selfcal(spoilt, { imaging })
    const perfect = selfcal(simulate(SKY), { imaging })
    const { tables, spwmap, interp } = result
    const found = await find({
      report: result.report,
      perfect: perfect.report,
      peak: imstat(result.image).max,
      flux: imstat(result.clean.pbcor, { box: '20,20,44,44' }).flux,
      own: dirtyFigures(result.vis),
      again: dirtyFigures(applycal(spoilt, { gaintable: tables, spwmap, interp, calwt: false })),
    })
    const { before, after } = found.report
    expect(found.perfect.changed).toBe(false)
    expect(before.dynamicrange).toBeLessThan(0.3 * found.perfect.before.dynamicrange)
    expect(after.dynamicrange).toBeGreaterThan(0.85 * found.perfect.before.dynamicrange)
    expect(Math.abs(found.flux / 0.3 - 1)).toBeLessThan(0.03)
    expect(kept(found.report).map(({ calmode }) => calmode)).toContain('ap')
    expect(found.peak).toBe(after.peak)
    expect(found.again).toEqual(found.own)
  })

  test('changing round 3 computes round 3 alone', async () => {
    const { compute: fresh } = project({ threads: 1 })
    const run = (...solints) => fresh(selfcal(spoilt, { imaging, solints, apsolints: [] }).report)
    const first = await run('inf', '18s', 'int')
    const second = await run('inf', '18s', '12s')
    expect(second.values.rounds.slice(0, 2)).toEqual(first.values.rounds.slice(0, 2))
    expect([first.stages.dirty.computed, second.stages.dirty.computed]).toEqual([4, 1])
    expect((await run('inf', '18s')).stages.dirty.computed).toBe(0)
  })

  test('leaves noise as it is, and says why', async () => {
    const noise = simulate({ ...SKY, continuum: '0Jy' })
    const result = selfcal(noise, { imaging })
    const found = await find({ noise, vis: result.vis, tables: result.tables, report: result.report })
    expect(found.vis).toEqual(found.noise)
    expect(found.tables).toEqual([])
    expect(found.report.reason).toMatch(/unchanged.*too faint/)
    await expect(find(result.tables[0])).rejects.toThrow(/no tables\[0\].*too faint/)
  })

  test.each([
    [{ minsnr: 1e6 }, /too many solutions fail/],
    [{ maxbeamchange: 0 }, /beam's area/],
    [{ minrise: 100 }, /must rise/],
  ])('goes back from a round that breaks %o', async (limit, reason) => {
    const result = selfcal(spoilt, { imaging, solints: ['inf'], apsolints: [], ...limit })
    const found = await find({ spoilt, vis: result.vis, report: result.report })
    expect(found.report.rounds).toMatchObject([{ verdict: 'rejected', reason: expect.stringMatching(reason) }])
    expect(found.vis).toEqual(found.spoilt)
  })

  test('an antenna that is flagged throughout costs no round', async () => {
    const vis = flagdata(spoilt, { mode: 'manual', antenna: 'DA41' })
    const { rounds } = await find(selfcal(vis, { imaging, solints: ['inf'], apsolints: [] }).report)
    expect(rounds).toMatchObject([{ verdict: 'kept', flagged: 0 }])
  })

  test('calibrates the column that tclean reads', async () => {
    // DATA of this set is uncalibrated, and a sixteenth as bright.
    const own = { field: 'Disk', imsize: 48, cell: '0.35arcsec' }
    const { report } = selfcal(readVis(TINY), { imaging: own, solints: ['inf'], apsolints: [], minrise: -1 })
    const { changed, before, after } = await find(report)
    expect(changed).toBe(true)
    expect(Math.abs(after.peak / before.peak - 1)).toBeLessThan(0.05)
  })

  test("with niter, the image is tclean's of the calibrated data", async () => {
    const own = { ...imaging, niter: 40 }
    const result = selfcal(spoilt, { imaging: own })
    const [ours, theirs] = await find([imstat(result.image), imstat(tclean(result.vis, own).image)])
    expect(ours).toEqual(theirs)
  })

  test('names what is wrong in a call', async () => {
    expect(() => selfcal(spoilt, {})).toThrow(/needs imaging/)
    const wrong = (options, vis = spoilt) => expect(find(selfcal(vis, { imaging, ...options }).report)).rejects
    await wrong({ solints: ['soon'] }).toThrow(/solints.*'soon' is no interval/)
    await wrong({ solint: 'inf' }).toThrow(/Give solints/)
    await wrong({ imaging: { imsze: 64 } }).toThrow(/Did you mean imsize/)
    await wrong({ gaintype: 'B' }).toThrow(/selfcal: gaintype = 'B'/)
    await wrong({}, readVis([TINY, TINY])).toThrow(/concat|twice/)
  })
})

test("simulate's phase errors cost the peak exp(-rms^2), and its amplitude errors nothing", async () => {
  const sky = { antennas: 20, scans: 40, nchan: 1, line: false, noise: '0Jy', radius: '0.01arcsec' }
  const peakOf = (errors) =>
    imstat(tclean(simulate({ ...sky, ...errors }), { imsize: 16, cell: '0.3arcsec' }).dirty).max
  const [plain, phases, amplitudes] = await find([{}, { phaseerror: '0.5rad' }, { amplitudeerror: 0.1 }].map(peakOf))
  expect(plain).toBeCloseTo(0.3, 3)
  expect(phases / plain).toBeCloseTo(Math.exp(-0.25), 1)
  expect(amplitudes).not.toBe(plain)
  expect(amplitudes / plain).toBeCloseTo(1, 1)
})
