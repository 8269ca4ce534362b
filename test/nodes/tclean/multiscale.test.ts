import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { cacheGet, cacheLs, cacheShow } from '../../../app/library.ts'
import { project } from '../pipeline/support.ts'

const sum = (values) => values.reduce((total, value) => total + value, 0)

describe('tclean', () => {
  const space = project()
  const MULTISCALE = { deconvolver: 'multiscale', scales: [0, 3, 6] }

  test('a deeper threshold reads no input, reuses cycles, and gives the bits of a cold run', async () => {
    const first = await space.reduce(MULTISCALE)
    expect([first.summary.stopcode, first.warnings]).toEqual([2, []])
    const deeper = await space.reduce({ ...MULTISCALE, threshold: '40mJy' })
    expect([deeper.inputBytes, deeper.ran.dirty]).toEqual([0, undefined])
    expect(deeper.stages.minor.reused).toBeGreaterThan(0)
    expect(deeper.summary.peakres).toBeLessThanOrEqual(0.04)
    expect((await project({ threads: 1 }).reduce({ ...MULTISCALE, threshold: '40mJy' })).bits).toEqual(deeper.bits)
  })

  test("the cache lists a cycle's components with their scales", async () => {
    const where = { folder: space.folder, cache: `${space.folder}/cache` }
    for (const stage of ['minor', 'major']) {
      const [{ hash }] = (await cacheLs({ ...where, stage, sort: 'size', limit: 1 })).results
      const rows = JSON.parse(readFileSync((await cacheGet(hash, `${stage}.json`, where)).path, 'utf8'))
      expect(rows.every(({ x, y, scale }) => x < 48 && y < 48 && MULTISCALE.scales.includes(scale))).toBe(true)
      expect(sum(rows.map(({ scale, flux }) => (scale > 0 ? flux : 0)))).toBeGreaterThan(0)
      expect((await cacheShow(hash, where)).stage).toBe(stage)
    }
  })

  test('a scale too large for the image is left out with a warning, and refused if there is no other', async () => {
    const [usual, large] = [
      await space.reduce(MULTISCALE),
      await space.reduce({ ...MULTISCALE, scales: [0, 3, 6, 1e6] }),
    ]
    expect(large.warnings).toEqual([expect.stringMatching(/scales holds 1000000, too large .* Only 0, 3, 6 will/)])
    expect(large.summary.modelflux).toBe(usual.summary.modelflux)
    await expect(space.reduce({ ...MULTISCALE, scales: [16] })).rejects.toThrow('Give smaller scales')
  })
})
