import { existsSync, readdirSync } from 'node:fs'
import { basename, join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { defineNode, exportjson, param, sweep } from '../../../app/library.ts'
import { Store } from '../../../cache/local/store.ts'
import { CUBE, digestOf, TINY } from '../../nodes/pipeline/support.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { recube, report, writeFiles } from '../cli/command.ts'

const GRAPH = `
import { exportfits, immoments, param, readVis, split, tclean, uvcontsub } from 'recube'
const target = split(readVis(${JSON.stringify(TINY)}), { field: 'Disk' })
const line = uvcontsub(target, { fitspw: param('fitspw', '0:2~5;18~21,1:2~5;18~21'), fitorder: 1 })
const cube = tclean(line, { ...${JSON.stringify(CUBE)}, weighting: 'briggs', niter: 100000,
  robust: param('robust', 0.5), threshold: param('threshold', '60mJy') })
const maps = immoments(cube.image, { moments: [0], includepix: param('includepix', [0.1, 100]) })
export default [exportfits(cube.image, { fitsimage: 'co.fits' }), exportfits(maps[0], { fitsimage: 'co.mom0.fits' })]`

const fitsIn = (folder) => readdirSync(folder).filter((name) => name.endsWith('.fits'))

describe('recube run --sweep', () => {
  it('shares common work, writes what single runs write, and is recorded run by run', async () => {
    const folder = writeFiles({ 'co.ts': GRAPH })
    const words = ['--sweep', 'threshold=80mJy,60mJy', '--sweep', 'robust=-0.5,2', '--set', 'includepix=0.2,100']
    const { ok, stages, rows, params } = await report(folder, 'co.ts', ...words)
    expect(ok).toBe(true)
    expect(params.includepix).toEqual([0.2, 100])
    expect(rows.map(({ label }) => label)).toEqual([
      'threshold=80mJy.robust=-0.5',
      'threshold=80mJy.robust=2',
      'threshold=60mJy.robust=-0.5',
      'threshold=60mJy.robust=2',
    ])
    expect(fitsIn(folder)).toHaveLength(8)
    expect(rows[1].beam.major).toBeGreaterThan(rows[0].beam.major)

    const store = new Store(join(folder, '.recube'))
    const logged = [...store.runs()].reverse().map(({ id }) => id)
    await store.close()
    expect(logged).toEqual([0, 2, 1, 3].map((index) => rows[index].run))

    const set = ['threshold=60mJy', 'robust=2', 'includepix=0.2,100'].flatMap((one) => ['--set', one])
    const single = await report(folder, 'co.ts', ...set, '--cache', 'other')
    expect(stages.contsub.computed).toBe(single.stages.contsub.computed)
    expect([stages.psf.computed, stages.dirty.computed]).toEqual([2 * CUBE.nchan, 2 * CUBE.nchan])
    for (const stem of ['co', 'co.mom0']) {
      expect(digestOf(join(folder, `${stem}.${rows[3].label}.fits`))).toBe(digestOf(join(folder, `${stem}.fits`)))
    }

    const again = await report(folder, 'co.ts', ...words)
    expect(Object.values(again.stages).filter(({ computed }) => computed > 0)).toEqual([])
    expect(again.stages.figures.reused).toBe(8)
    expect(again.rows.map(({ images }) => images)).toEqual(rows.map(({ images }) => images))
  })

  it('shows the other rows when one selection fails', async () => {
    const folder = writeFiles({ 'co.ts': GRAPH })
    const words = ['--sweep', 'fitspw=7:2~5,8:2~5', '--sweep', 'fitspw=0:2~6;18~21,1:2~6;18~21']
    const { status, stdout, stderr } = await recube(folder, ['run', 'co.ts', ...words])
    expect(status).toBe(2)
    expect(stderr).toContain('1 of 2 combinations failed.\n  fitspw=7:2~5,8:2~5: ')
    expect(stdout).toMatch(
      /co\.\*\.fits\nfitspw +beam +rms +peak +flux\n7:2~5,8:2~5 +failed.*\n0:2~6.*Jy\/beam.*Jy\.km\/s\n/,
    )
    expect(fitsIn(folder)).toHaveLength(2)
  })

  it.each([
    [['--sweep', 'robust=0,9'], 'robust = 9 is not valid'],
    [['--sweep', 'fitspw=0:2~5,1:2~5'], 'could be one value or 2'],
    [['--sweep', 'robust=0,1', '--set', 'robust=2'], 'both set and swept'],
    [['--sweep', `robust=${Array.from({ length: 257 }, (_, index) => index / 1000)}`], 'the limit is 256'],
  ])('refuses a wrong call before any work (%#)', async (words, message) => {
    const folder = writeFiles({ 'co.ts': GRAPH })
    const { error } = await report(folder, 'co.ts', ...words)
    expect(error).toMatchObject({ status: 2, message: expect.stringContaining(message) })
    expect(existsSync(join(folder, '.recube'))).toBe(false)
  })
})

describe('sweep', () => {
  const options = () => {
    const folder = scratchFolder()
    return { folder, cache: join(folder, 'cache') }
  }

  it('gives awkward values short, safe names that differ even without their capitals', async () => {
    const words = ['a/b', 'a b', 'a_b', '../up', '', 'mJy', 'MJy', 'é', 'x'.repeat(300), `${'x'.repeat(300)}y`]
    const given = options()
    const { ok, outputs } = await sweep(exportjson(param('word', ''), { file: 'out.json' }), { word: words }, given)
    expect(ok).toBe(true)
    expect(new Set(outputs.map(({ path }) => path.toLowerCase())).size).toBe(words.length)
    for (const { path } of outputs) expect(path.slice(given.folder.length)).toMatch(/^\/out\.word=[\w.+-]{1,33}\.json$/)
  })

  it("labels an export that a user's node declares while it runs, and gives each run's values", async () => {
    const write = defineNode({
      name: 'write',
      run: async (value, _, context) => await context.need(exportjson(value, { file: 'inner.json' })),
    })
    const { rows } = await sweep(write(param('n', 1)), { n: [1, '2', 2] }, options())
    expect(rows.map(({ values }) => basename(values))).toEqual(['inner.n=1.json', 'inner.n=2.json'])
  })
})
