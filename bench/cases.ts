// What is measured. Each case checks its output before it reports a time.
import { copyFileSync } from 'node:fs'
import { join } from 'node:path'
import { formatSize } from '../graph/parameters/sizes.ts'
import { analysis } from './analysis.ts'
import { budget } from './budget.ts'
import { mosaic, multiscale, pointings } from './cleaning.ts'
import { cluster } from './cluster.ts'
import { findContinuum } from './find-continuum.ts'
import { DATA, dataSet, LONG, PEERS, peer, ROOT } from './inputs.ts'
import { lines } from './lines.ts'
import { medianRun, type ParamValues, REPEATS, type RunMeasurement, repeat, Workspace } from './measure.ts'
import { MEASURING } from './measuring.ts'
import { million } from './million.ts'
import { plots } from './plots.ts'
import { pythonClient } from './python.ts'
import { besideRelease, type Runs } from './release.ts'
import { selfcal } from './selfcal.ts'
import { atLeast, atMost, note, timeRow } from './table.ts'
import { view, viewFirstPlane, viewTweak } from './view.ts'
import { visibilities } from './visibilities.ts'
import { continuum, disk, firstPlane, scaling } from './workloads.ts'

const GIGABYTE = 1e9

let coldLine: Promise<RunMeasurement> | undefined

/** A cold run of the benchmark's cube on the `line` set, which other cases are compared with. It is measured once. */
function cold(): Promise<RunMeasurement> {
  coldLine ??= repeat(() => new Workspace({ vis: dataSet('line') }).run())
  return coldLine
}

async function line(): Promise<void> {
  const vis = dataSet('line')
  const [tutorial, quickest, restart, wsclean] = ['tutorial', 'quickest', 'restart', 'wsclean'].map((route) =>
    peer(route, vis),
  )
  const regridding = quickest.tasks.uvcontsub + quickest.tasks.mstransform
  timeRow('CASA, as the tutorials run it', tutorial)
  timeRow('CASA, by its quickest route', quickest)
  timeRow('CASA, restarted from 5 to 3 mJy', restart)
  timeRow('WSClean, on the set that CASA regridded', wsclean)
  note(`CASA takes ${regridding.toFixed(1)} s to subtract the continuum and regrid for WSClean`)

  const casa = join(PEERS, 'tutorial')
  const checked = new Workspace({ vis })
  await checked.run()
  note(`against CASA: ${checked.check('casa', casa)}`)
  // A fresh build saves its bytecode in its first runs.
  await checked.run()
  const changes: Record<string, ParamValues> = {
    'threshold from 5 to 3 mJy': { threshold: '3mJy' },
    'fitspw changed': { fitspw: '0:0~75;165~239,1:0~75;165~239' },
    'includepix changed': { includepix: '0.0045,100' },
    'nothing changed': {},
  }
  const isChecked = new Set<string>()
  const measure = async (build: string): Promise<Runs> => {
    const runs: Record<string, RunMeasurement> = {}
    for (const [name, changed] of Object.entries(changes)) {
      const space = new Workspace({ vis }, 'cube', { build })
      runs.cold = await space.run()
      runs[name] = await space.run(changed)
      if (build !== ROOT || isChecked.has(name)) continue
      space.check('casa', casa)
      isChecked.add(name)
    }
    return runs
  }
  const gains = { 'threshold from 5 to 3 mJy': 2, 'fitspw changed': 2 }
  const { cold: first, 'threshold from 5 to 3 mJy': deeper } = await besideRelease(measure, gains)
  timeRow('against the peers', first)
  atLeast('times faster than the tutorials', tutorial.seconds / first.seconds, 150)
  atLeast("times faster than CASA's quickest route", quickest.seconds / first.seconds, 30)
  atLeast("times faster than WSClean with CASA's regridding", (wsclean.seconds + regridding) / first.seconds, 30)
  note(`${(wsclean.seconds / first.seconds).toFixed(1)} times faster than WSClean's imaging alone`)
  atMost('GB of cache', first.cacheBytes / GIGABYTE, 0.8)
  atMost('GB of memory', first.peakBytes / GIGABYTE, 2)
  atLeast("times faster than CASA's restart, at 3 mJy", restart.seconds / deeper.seconds, 50)
  atMost('GB of cache added at 3 mJy', (deeper.cacheBytes - first.cacheBytes) / GIGABYTE, 0.08)
  await scaling('cube', { vis }, 1.7)
}

/** The default interpolation beside CASA's, in turns, so that both meet the same changes in the machine's speed. */
async function sinc(): Promise<void> {
  const vis = dataSet('line')
  const checked = new Workspace({ vis, interpolation: 'sinc' })
  await checked.run()
  note(`against the sky: ${checked.check('sky', vis)}`)
  const runs: Record<'linear' | 'sinc', RunMeasurement[]> = { linear: [], sinc: [] }
  for (let turn = 0; turn < REPEATS; turn++) {
    for (const [interpolation, own] of Object.entries(runs)) own.push(await new Workspace({ vis, interpolation }).run())
  }
  for (const [interpolation, own] of Object.entries(runs)) timeRow(`cold, with '${interpolation}'`, medianRun(own))
  atMost("times the time with 'linear'", medianRun(runs.sinc).seconds / medianRun(runs.linear).seconds, 1.1)
}

async function large(): Promise<void> {
  const vis = dataSet('large')
  const small = await cold()
  const space = new Workspace({ vis })
  const first = await space.run({}, ['--memory', '2GB'])
  note(`against the sky: ${space.check('sky', vis)}`)
  timeRow('large, with --memory 2GB', first)
  atMost('times the time of line', first.seconds / small.seconds, 10)
  atMost('GB of memory', first.peakBytes / GIGABYTE, 2)
  const again = await repeat(() => space.run({}, ['--memory', '2GB']))
  timeRow('large, nothing changed', again)
  atMost('seconds', again.seconds, 0.5)

  const roomy = new Workspace({ vis, imsize: 1024 })
  timeRow('large at 1024 pixels, with --memory 16GB', await roomy.run({}, ['--memory', '16GB']))
  roomy.check('sky', vis)
  const bits = await roomy.bits()
  const cramped = new Workspace({ vis, imsize: 1024 })
  const tight = await cramped.run({}, ['--memory', '768MB'])
  if ((await cramped.bits()) !== bits) throw new Error('A small budget gave other bits.')
  timeRow('the same, to the bit, with --memory 768MB', tight)
  atMost('GB of memory', tight.peakBytes / GIGABYTE, 0.768)
  atMost('reads of the input', tight.report.inputBytes / (1_083_600 * 240 * 16), 3)
}

async function wide(): Promise<void> {
  const vis = dataSet('wide')
  const small = await cold()
  const fitspw = '0:0~1160;1240~2399,1:0~1160;1240~2399'
  const space = new Workspace({ vis, fitspw, start: '-345km/s', nchan: 2000, chans: '970~1030' })
  const measure = await space.run()
  note(`against the sky: ${space.check('sky', vis)}`)
  timeRow('2,000 channels', measure)
  atMost('times the time of 200', measure.seconds / small.seconds, 10)
  atMost('times the cache of 200', measure.cacheBytes / small.cacheBytes, 10)
  atMost('times the memory of 200', measure.peakBytes / small.peakBytes, 1)
}

async function long(): Promise<void> {
  const vis = dataSet('long')
  const casa = peer('long', vis)
  timeRow(casa.finished ? 'CASA on long, as the tutorials run it' : 'CASA on long, stopped unfinished after', casa)
  const space = new Workspace({ vis, ...LONG, imsize: 2048, start: '-16km/s', nchan: 60, chans: '15~45' })
  const measure = await space.run()
  timeRow('long at 2048 pixels', measure)
  note(
    casa.finished
      ? `against CASA: ${space.check('casa', join(PEERS, 'long'))}`
      : `against CASA: ${space.check('psf', join(PEERS, 'long.psf'))}`,
  )
  atLeast('times faster than CASA', casa.seconds / measure.seconds, 30)
}

async function huge(): Promise<void> {
  const vis = dataSet('long')
  const plane = {
    vis,
    ...LONG,
    start: '5km/s',
    width: '24km/s',
    nchan: 1,
    chans: '0',
    weighting: 'natural',
    threshold: '2mJy',
    includepix: '-100,100',
  }
  // Natural weights do not depend on the image's size, so a smaller image is a check on this one.
  const smaller = new Workspace({ ...plane, imsize: 2048 })
  await smaller.run()
  const reference = join(DATA, 'bench-2048.fits')
  copyFileSync(join(smaller.folder, 'mom0.fits'), reference)
  const space = new Workspace({ ...plane, imsize: 8192 })
  const measure = await space.run({}, ['--memory', '6GB'])
  note(`against 2048 pixels: ${space.check('smaller', reference)}`)
  timeRow('one plane of 8192 pixels, with --memory 6GB', measure)
  atMost('GB of memory', measure.peakBytes / GIGABYTE, 6)
  const refused = await space.run({ imsize: 8200 }, [], 2)
  note(`8200 pixels are refused in ${refused.seconds.toFixed(2)} s, with ${formatSize(refused.peakBytes)} of memory`)
}

export const CASES: Readonly<Record<string, () => Promise<void>>> = {
  line,
  disk,
  continuum,
  'first-plane': firstPlane,
  sinc,
  large,
  wide,
  long,
  huge,
  million,
  visibilities,
  budget,
  multiscale,
  mosaic,
  pointings,
  lines,
  'find-continuum': findContinuum,
  analysis,
  ...MEASURING,
  selfcal,
  cluster,
  plots,
  view,
  'view-tweak': viewTweak,
  'view-first-plane': viewFirstPlane,
  python: pythonClient,
}
