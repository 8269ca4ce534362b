// Runs the TypeScript of the manual, on simulated files that stand in for those it names.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import * as Effect from 'effect/Effect'
import { beforeAll, test } from 'vitest'
import * as r from '../../app/library.ts'
import { declaredHandles, handlesIn, originOf, partOr } from '../../graph/core/handle.ts'
import { checkParameters } from '../../graph/parameters/calls.ts'
import { project } from '../nodes/pipeline/support.ts'
import { PAGES, textOf } from './manual.ts'

const blocksOf = (page) => [...textOf(page).matchAll(/^```ts\n(.*?)^```/gms)].map(([, code]) => code)

/** These need data that cannot be simulated, so their parameters are checked and no more. */
const NEED_OTHER_DATA = /comet\.ms|7m\.ms/

/** Some examples write these, and others read them. */
const RESTORED = ['co.fits', 'continuum.fits']

const { folder, compute } = project()
const small = { antennas: 10, scans: 4 }
const imaging = { imsize: 96, cell: '0.3arcsec' }
const axis = { specmode: 'cube', restfreq: '230.538GHz' }
const vis = r.simulate({ ...small, name: 'Z_CMa', nchan: 240, windows: 2, noise: '20mJy' })
const fewChannels = r.split(vis, { width: 8 })
const line = r.uvcontsub(r.split(vis, { spw: '0:90~149' }), { fitspw: '0:0~9;50~59' })
const cube = r.tclean(line, { ...imaging, ...axis, restoringbeam: 'common' })
const maps = r.immoments(cube.image, { moments: [0, 1] })
const pcal3 = r.gaincal(vis, { smodel: [0.3, 0, 0, 0], gaintype: 'T', calmode: 'p', minsnr: 0 })
const targets = [
  r.tclean(line, { ...imaging, robust: r.param('robust', 0), threshold: r.param('threshold', '1Jy') }).sumwt,
]
/** What a page may use without saying where it comes from. */
const GIVEN = {
  ...r,
  Effect,
  vis,
  full: vis,
  target: vis,
  line,
  cube,
  maps,
  imaging,
  targets,
  pcal3,
  earlier: cube,
  clean: r.tclean(vis, { ...imaging, niter: 20 }),
}
// Only depth and the amount of data are changed, to save time.
GIVEN.simulate = (options) => r.simulate({ ...small, ...options })
GIVEN.findContinuum = (data, options) => r.findContinuum(data === vis ? fewChannels : data, options)
GIVEN.tclean = (data, options) => r.tclean(data, { ...options, niter: Math.min(options.niter ?? 0, 20) })
GIVEN.run = (wanted, options) => compute([wanted, targets], options)
GIVEN.sweep = (wanted, values, options) => r.sweep(wanted, values, { ...options, folder })

beforeAll(async () => {
  const many = r.simulate({ ...small, name: 'Z_CMa', nchan: 960, width: '0.2km/s', windows: 11 })
  const sets = {
    'Z_CMa.ms': r.split(many, { spw: '1~8,0,9,10' }),
    'calibrated.ms': r.simulate({ ...small, nchan: 256, windows: 4, integrations: 4 }),
    'cont.ms': r.split(vis, { width: 120 }),
    'disk.ms': r.predict(r.split(vis, { width: 120 }), { flux: '0.3Jy' }),
    'first.ms': r.simulate({ ...small, name: 'Z_CMa', nchan: 4 }),
    'second.ms': r.simulate({ ...small, name: 'Z_CMa', nchan: 4, day: 1 }),
  }
  const images = {
    'co.fits': cube.image,
    'co.cube.fits': cube.image,
    'continuum.fits': GIVEN.clean.image,
    'continuum.pb.fits': GIVEN.clean.pb,
  }
  await compute([
    ...Object.entries(sets).map(([outputvis, set]) => r.exportms(set, { outputvis })),
    ...Object.entries(images).map(([fitsimage, image]) => r.exportfits(image, { fitsimage })),
    ...['phase.cal', 'apcal'].map((caltable) => r.exportcal(pcal3, { caltable })),
  ])
  await compute(
    r.exportContDat(r.findContinuum(r.split(r.readVis('Z_CMa.ms'), { width: 16 }), { spw: '8' }), { file: 'cont.dat' }),
  )
  mkdirSync(join(folder, 'archive'))
  writeFileSync(join(folder, 'archive/co.cube.pbcor.fits.gz'), gzipSync(readFileSync(join(folder, 'co.fits'))))
  writeFileSync(
    join(folder, 'spectrum.txt'),
    Array.from({ length: 240 }, (_, at) => `${at} ${Number(Math.abs(at - 120) < 20)}\n`).join(''),
  )
  writeFileSync(join(folder, 'disk.crtf'), '#CRTFv0\ncircle[[48pix, 48pix], 4arcsec]\n')
  writeFileSync(join(folder, 'outflow.reg'), 'image\ncircle(48,48,5)\n')
  for (const name of RESTORED) copyFileSync(join(folder, name), join(folder, `pristine.${name}`))
})

/** Runs one block, and gives the names that it declares, and every handle that it makes a name or a line of. */
async function evaluate(code, scope) {
  const names = [...code.matchAll(/^const (?:\{(.*?)\}|(\w+))/gm)].flatMap(
    ([, several, one]) => one ?? several.split(',').map((name) => name.trim()),
  )
  const body = code
    .replace(/^import [^;]*?'.*'$/gm, '')
    .replace('export default', 'made.exported =')
    .replace(/^(?=\w+\(.*\)( \/\/.*)?$)/gm, 'made[Object.keys(made).length] = ')
  const made = {}
  const AsyncFunction = (async () => {}).constructor
  const declared = await new AsyncFunction('made', ...Object.keys(scope), `{ ${body}\nreturn { ${names} } }`)(
    made,
    ...Object.values(scope),
  )
  const whole = (value) => partOr('psf' in Object(value) ? value.image : value, 'report')
  return {
    declared,
    handles: handlesIn(made.exported ?? [...Object.values(made), ...Object.values(declared)].map(whole)),
  }
}

test.each(PAGES.filter((page) => blocksOf(page).length > 0))('the examples of %s run', async (page) => {
  let scope = GIVEN
  for (const code of blocksOf(page)) {
    const { declared, handles } = await evaluate(code, scope)
    scope = { ...scope, ...declared }
    const params = declaredHandles(handles)
      .map(originOf)
      .filter(({ kind }) => kind === 'param')
    checkParameters(declaredHandles(handles), new Map(params.map((one) => [one.name, one.default])))
    if (handles.length > 0 && !NEED_OTHER_DATA.test(code)) await compute(handles)
    for (const name of RESTORED) copyFileSync(join(folder, `pristine.${name}`), join(folder, name))
  }
})
