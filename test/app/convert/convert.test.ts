import { readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { convert } from '../../../app/convert/convert.ts'
import { PYTHON } from '../../../app/convert/language.ts'
import * as r from '../../../app/library.ts'
import { packageFile } from '../../../src/package-file.ts'
import { project, TINY } from '../../nodes/pipeline/support.ts'
import { recube, report, writeFiles } from '../cli/command.ts'

const IMAGING = "imsize=48, cell='0.35arcsec'"
const START = "split('input.ms', 'v.ms', field='Disk', datacolumn='data')\n"

async function converted(script, ...words) {
  const folder = writeFiles({ 's.py': script })
  symlinkSync(TINY, join(folder, 'input.ms'))
  const conversion = await recube(folder, ['convert', 's.py', '--out', 'g.ts'])
  expect(conversion.status, conversion.stderr).toBe(0)
  return { folder, conversion, run: await report(folder, 'g.ts', ...words) }
}

async function expectSame(folder, images) {
  const statistics = (image) => ({ sum: r.imstat(image).sum, max: r.imstat(image).max })
  const pairs = Object.entries(images).map(([file, image]) => [r.readImage(join(folder, file)), image].map(statistics))
  for (const [found, expected] of (await project().compute(pairs)).values) expect(found).toEqual(expected)
}

const vis = r.split(r.readVis(TINY), { field: 'Disk', datacolumn: 'data' })
const imaging = { imsize: 48, cell: '0.35arcsec' }

test('a script in the style of the guides runs, and its settings are params', async () => {
  const { run, conversion } = await converted(
    readFileSync(packageFile('conformance/scripts/line.py.txt')),
    '--set',
    'mythreshold=80mJy',
  )
  expect(conversion.stderr).toBe('')
  expect(run).toMatchObject({ ok: true, params: { mycell: '0.15arcsec', mythreshold: '80mJy' } })
  expect(run.outputs).toHaveLength(12)
})

test("what CASA's mstransform ignores is left out", async () => {
  const { run } = await converted(`${START}
mstransform('v.ms', 'w.ms', datacolumn='data', chanbin=4, width=2, timeaverage=True, timebin='60s')
tclean(vis='w.ms', imagename='a', ${IMAGING})
`)
  expect(run.ok).toBe(true)
})

test('the older clean, its model, and changes in place become the graph that one would write', async () => {
  const { folder, run } = await converted(`${START}
flagmanager('v.ms', mode='save', versionname='before')
def image(name, **more):
    clean(vis='v.ms', imagename=name, mode='mfs', psfmode='hogbom', imagermode='csclean', weighting='briggs', ${IMAGING}, **more)
image('p0', threshold=2, mask=[10, 10, 38, 38])
gaincal(vis='v.ms', caltable='t', gaintype='T', calmode='p', minsnr=1, minblperant=2)
applycal(vis='v.ms', gaintable='t', calwt=False)
image('p1', niter=0, pbcor=True)
flagdata(vis='v.ms', antenna='2')
clearcal('v.ms')
image('flagged', niter=0)
flagmanager('v.ms', mode='restore', versionname='before')
image('restored', niter=0)
impbcor('p0.image', 'p0.flux', 'p0.corrected')
plotcal(caltable='t', xaxis='time', yaxis='phase', iteration='antenna', subplot=421, markersize=3)`)
  expect(run.error).toBeUndefined()
  const old = { ...imaging, weighting: 'briggs', robust: 0 }
  const p0 = r.tclean(vis, { ...old, niter: 500, threshold: '2mJy', mask: 'box[[10pix, 10pix], [38pix, 38pix]]' })
  const gaintable = r.gaincal(vis, { model: p0.model, gaintype: 'T', calmode: 'p', minsnr: 1, minblperant: 2 })
  const flagged = r.flagdata(r.applycal(vis, { gaintable, calwt: false }), { antenna: '2' })
  await expectSame(folder, {
    'p0.corrected.fits': r.impbcor(p0.image, { pbimage: p0.pb }),
    'p1.image.fits': r.tclean(r.applycal(vis, { gaintable, calwt: false }), old).pbcor,
    'flagged.image.fits': r.tclean(flagged, { ...old, datacolumn: 'data' }).image,
    'restored.image.fits': r.tclean(vis, old).image,
  })
  expect(run.outputs.map(({ path }) => path)).toContain(join(folder, 's.line16.png'))
})

test('a second clean goes on from the first unless its files are removed, and figures flow into thresholds', async () => {
  const { folder, run } = await converted(`${START}
tclean('v.ms', imagename='a', niter=0, ${IMAGING})
peak = imstat('a.image', mask='"a.pb" > 0.9')['max']
for name in ['a', 'b']:
    tclean('v.ms', imagename=name, niter=20, ${IMAGING})
    if name == 'b':
        os.system('rm -rf b.*')
    tclean('v.ms', imagename=name, niter=999, threshold=str(peak[0] * 200) + 'mJy', ${IMAGING})
os.system('cp -r v.ms w.ms')
flagdata('w.ms', antenna='1')
tclean(['v.ms', 'w.ms'], imagename='both', spw=['0', '1'], ${IMAGING})
clearcal('input.ms')
tclean('input.ms', imagename='raw', field='Disk', spw='1', ${IMAGING})`)
  expect(run.error).toBeUndefined()
  const [dirty, first] = [r.tclean(vis, imaging), r.tclean(vis, { ...imaging, niter: 20 })]
  const text = r.defineNode({ name: 'text', run: (peak) => `${peak * 200}mJy` })
  const threshold = text(r.imstat(dirty.image, { mask: r.immath(dirty.pb, { expr: 'IM0 > 0.9' }) }).max)
  const deep = { ...imaging, niter: 999, threshold }
  await expectSame(folder, {
    'a.image.fits': r.tclean(vis, { ...deep, startmodel: first.model }).image,
    'b.image.fits': r.tclean(vis, deep).image,
    'raw.image.fits': r.tclean(vis, { ...imaging, spw: '1' }).image,
  })
  const joined = r.concat([r.split(vis, { spw: '0' }), r.split(r.flagdata(vis, { antenna: '1' }), { spw: '1' })])
  const peaks = [r.readImage(join(folder, 'both.image.fits')), r.tclean(joined, imaging).image].map(
    (image) => r.imstat(image).max,
  )
  const [found, expected] = (await project().compute(peaks)).values
  expect(found).toBeCloseTo(expected, 5)
})

test('what is not carried over is marked, listed by line, and told again by the run', async () => {
  const script = `${START}setjy(vis='v.ms')
print 'python', 2
if False:
    split('v.ms', 'never.ms')
tclean('v.ms', imagename='a', interactive=True, outlierfile='', ${IMAGING})`
  const { folder, conversion } = await converted(script)
  expect(
    [...conversion.stderr.matchAll(/^s\.py:(\d+): (note|not converted)/gm)].map(([, line, kind]) => `${line} ${kind}`),
  ).toEqual(['2 not converted', '3 note', '5 note', '6 not converted'])
  const graph = readFileSync(join(folder, 'g.ts'), 'utf8')
  for (const line of [2, 3, 5, 6]) expect(graph).toContain(`//   ${script.split('\n')[line - 1]}`)
  expect(await recube(folder, ['run', 'g.ts'])).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('not converted (line 2, 6)'),
  })
  expect((await recube(folder, ['convert', 's.py', '--out', 'g.ts'])).stderr).toMatch(/never replaces a file/)
})

test.each([
  ["gridder='awproject'", /gridder = 'awproject' is not valid/],
  ['cell=aU.pickCellSize(x)', /cell = 'TO DO: aU.pickCellSize\(x\)' is not valid/],
  ["outlierfile='o.txt'", /no parameter outlierfile/],
])('%s stays in the graph, which is refused until it is dealt with', async (argument, message) => {
  const { run, conversion } = await converted(`tclean('input.ms', imagename='a', ${argument})`)
  expect([conversion.stderr, run.error.message]).toEqual([
    expect.stringMatching(/^s\.py:1: not converted/),
    expect.stringMatching(message),
  ])
})

test('the correction of the w term is carried over, and needs no facets', () => {
  const graphOf = (call) => convert(call, 's.py').graph.replace(/\/\/.*/g, '')
  const projected = graphOf("tclean('v.ms', imagename='a', gridder='wproject', wprojplanes=128)")
  expect(projected).toMatch(/gridder: 'wproject',\s+wprojplanes: 128/)
  for (const call of ["tclean('v.ms', imagename='a', gridder=", "clean('v.ms', 'a', gridmode="]) {
    const graph = graphOf(`${call}'widefield', facets=4)`)
    expect([/gridder: 'widefield'/.test(graph), /facets:|gridmode/.test(graph)]).toEqual([true, false])
  }
  expect(graphOf("clean('v.ms', 'a', gridmode='', wprojplanes=-1)")).not.toMatch(/wprojplanes|gridmode/)
})

test('a variable that anything else was worked out from is no param', () => {
  const { graph } = convert(
    "robust = 0.5\ncell = '1arcsec'\ntclean('v.ms', imagename='r' + str(robust), robust=robust, cell=cell)",
    's.py',
  )
  expect(graph.match(/param\('\w+'/g)).toEqual(["param('cell'"])
})

test("the script's text stays text, however it was saved", async () => {
  const name = "é $& it's \u2028 `x` \\"
  const script = `# a \u2028 process.exit(9)\nclass_ = 'Disk'\nnew = '0'\n!rm -rf x\nsplit('input.ms', 'split', field=class_, spw=new, datacolumn='data')\ntclean('split', imagename=${JSON.stringify(name)}, ${IMAGING})\nodd('*/ \u2029 process.exit(9)')`
  const { run, folder } = await converted(Buffer.from(`\ufeff${script.replaceAll('\n', '\r\n')}`, 'utf16le'))
  expect(run.outputs).toEqual([{ path: join(folder, `${name}.image.fits`), written: true }])
})

test('the tasks on images follow one another by name', async () => {
  const { run, conversion, folder } = await converted(`${START}
tclean('v.ms', imagename='c', specmode='cube', spw='0:2~21', restfreq='230.538GHz', restoringbeam='common', ${IMAGING})
exportfits('c.image', 'c.fits')
importfits('c.fits', 'again')
imhead('again', mode='put', hdkey='object', hdvalue='Ring')
beam = imhead('again', mode='get', hdkey='bmaj')['value']
imsmooth('again', major='%.2farcsec' % (2 * beam), minor=f'{2 * beam}arcsec', pa='0deg', targetres=True, outfile='wide')
imsubimage('wide', 'part', chans='3~12', overwrite=True)
imregrid('part', 'GALACTIC', 'turned')
imregrid('wide', template='part', output='matched')
makemask(mode='copy', inpimage='wide', inpmask='circle[[24pix, 24pix], 2arcsec]', output='m')
immath(expr='"wide" * m', outfile='masked')
imcontsub('masked', linefile='line', contfile='cont', chans='0~3')
impv('line', outfile='pv', start=[10, 10], end=[30, 30])
specflux('line', logfile='line.txt')
immoments('line', moments=8, outfile='peak')
imfit('peak', model='fitted', dooff=True)
top = imstat('peak')['max'][0]
imview(raster={'file': 'peak', 'range': [-0.1 * top, top]}, out='peak.png')
plotms(vis='v.ms', xaxis='channel', avgtime='1e8', spw=au.invertChannelRanges('0:5~9', vis='v.ms'), plotfile='v.png')`)
  expect([conversion.stderr, run.error, run.outputs.length]).toEqual(['', undefined, 16])
  const [wide, narrow] = (
    await project().compute(
      ['wide.fits', 'c.fits'].map((name) => r.imhead(r.readImage(join(folder, name)), { mode: 'list' })),
    )
  ).values
  expect([wide.object, wide.beamminor.value / narrow.beammajor.value]).toEqual(['Ring', expect.closeTo(2, 2)])
})

test("specmode 'cont' is 'mfs', also by way of a variable", () => {
  const { graph, left } = convert("mode = 'cont'\ntclean('v.ms', imagename='a', specmode=mode)", 's.py')
  expect([graph.includes("{ specmode: 'mfs' }"), left]).toEqual([true, []])
})

test('each raster of imview gets a picture, with its own settings', () => {
  const rasters = "[{'file': 'a', 'range': [0, 1]}, {'file': 'b'}]"
  const { graph, outputs } = convert(
    `imview(raster=${rasters}, out='p.png')\nimview(raster=['c'], out='q.png')`,
    's.py',
  )
  expect(outputs).toEqual(['p.1.png', 'p.png', 'q.png'])
  expect(graph.match(/= imview.*/g)).toEqual(['= imview(a, { range: [0, 1] })', '= imview(b)', '= imview(c)'])
})

test.each([
  ["specmode='cube', niter=1000, threshold='5mJy'", true],
  ["specmode='cube', niter=1000000, nchan=50, threshold='0.0mJy'", true],
  ["specmode='cube', niter=1000000, nchan=50, nsigma=3", false],
  ["specmode='cube', niter=1000, nchan=10, cycleniter=100", false],
  ["specmode='cube', niter=1000, nchan=1", false],
  ["specmode='cube', niter=0", false],
  ['niter=100', false],
])('with %s, the note on niter is %s', (given, isNoted) => {
  const { left } = convert(`tclean('v.ms', imagename='a', ${given})`, 's.py')
  expect(left.map(({ reason }) => /will not go as far as in CASA/.test(reason))).toEqual(isNoted ? [true] : [])
})

test('--python writes the same graph as a script, with params unless it computes on the way', async () => {
  const script = `# Deep.\nrc = 0.5\ntclean('v.ms', imagename='in', robust=rc, mosweight=False)\nsetjy()\n`
  const folder = writeFiles({ 's.py': script })
  const { stdout } = await recube(folder, ['convert', 's.py', '--python'])
  expect(stdout.split('\n').filter((line) => /^[^#]/.test(line))).toEqual([
    'import sys',
    'import recube as rc',
    expect.stringMatching(/^print\('warning: some of s.py was not converted \(line 4\).*, file=sys.stderr\)$/),
    "rc_2 = rc.param('rc', 0.5)",
    "v_ms = rc.readVis('v.ms')",
    'in_2 = rc.tclean(v_ms, robust=rc_2, mosweight=False)',
    'done = rc.run([',
    "    rc.exportfits(in_2.image, fitsimage='in.image.fits'),",
    '])',
  ])
  await recube(folder, ['convert', 's.py', '--out', 'g.py'])
  expect(readFileSync(join(folder, 'g.py'), 'utf8')).toBe(stdout)
  expect((await recube(folder, ['convert', 's.py', '--python', '--out', 'g.ts'])).stderr).toMatch(/End it in .py/)

  const deeper = "tclean('v.ms', imagename='b', threshold='%.2fmJy' % (3e3 * imstat('in.image')['rms'][0]))"
  const { graph } = convert(script + deeper, 's.py', PYTHON)
  expect(graph).toContain('\nrc_2 = 0.5\n')
  expect(graph).toContain("threshold = format((3000 * stats.rms.compute()), '.2f') + 'mJy'")
})
