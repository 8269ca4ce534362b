import { createHash } from 'node:crypto'
import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { exportfits, immoments, readVis, run, split, tclean, uvcontsub } from '../../../app/library.ts'
import { scratchFolder } from '../../support/scratch.ts'

export const TINY = join(import.meta.dirname, '../../fixtures/tiny/tiny.ms')

export const CUBE = {
  specmode: 'cube',
  restfreq: '230.538GHz',
  start: '-4km/s',
  width: '1.5km/s',
  nchan: 13,
  imsize: 48,
  cell: '0.35arcsec',
}

const USUAL = {
  vis: TINY,
  fitspw: '0:2~5;18~21,1:2~5;18~21',
  fitorder: 1,
  includepix: [0.1, 100],
  ...CUBE,
  weighting: 'briggs',
  robust: 0.5,
  niter: 100_000,
  threshold: '60mJy',
}

/** The usual reduction of the tiny set, with some changes. */
export function reduction(changes = {}) {
  const { vis, fitspw, fitorder, includepix, ...imaging } = { ...USUAL, ...changes }
  const cube = tclean(uvcontsub(split(readVis(vis), { field: 'Disk' }), { fitspw, fitorder }), imaging)
  const maps = immoments(cube.image, { moments: [0, 1], includepix })
  const files = [
    exportfits(cube.pbcor, { fitsimage: 'cube.fits' }),
    exportfits(maps[0], { fitsimage: 'mom0.fits' }),
    exportfits(maps[1], { fitsimage: 'mom1.fits' }),
  ]
  return { files, summary: cube.summary }
}

export const digestOf = (path) => createHash('sha256').update(readFileSync(path)).digest('hex')

/** A folder with its own cache, in which to run one graph after another. */
export function project(options = {}) {
  const folder = scratchFolder()
  const compute = (targets, more = {}) =>
    run(targets, { folder, cache: join(folder, 'cache'), threads: 2, ...options, ...more })
  async function reduce(changes, more) {
    const result = await compute(reduction(changes), more)
    const ran = Object.entries(result.stages).filter(([, { computed }]) => computed > 0)
    return {
      ...result,
      ran: Object.fromEntries(ran.map(([stage, { computed }]) => [stage, computed])),
      summary: result.values.summary,
      bits: result.values.files.map(digestOf),
    }
  }
  return { folder, compute, reduce }
}

export function copyOfTiny(name = 'copy.ms') {
  const path = join(scratchFolder(), name)
  cpSync(TINY, path, { recursive: true })
  return path
}
