import { join } from 'node:path'
import {
  cacheGet,
  cacheLs,
  exportfits,
  immoments,
  param,
  readVis,
  split,
  tclean,
  uvcontsub,
} from '../../../app/library.ts'
import { CUBE, project, TINY } from '../../nodes/pipeline/support.ts'
import { readFits } from '../../support/fits.ts'

export const PRODUCTS = ['psf', 'dirty', 'residual', 'image', 'pbcor', 'model']

/** Exports every image of a clean, with nothing blanked, so that a stage's plane can be compared with its cube's. */
export function everyProduct(changes = {}) {
  const line = uvcontsub(split(readVis(TINY), { field: 'Disk' }), { fitspw: '0:2~5;18~21,1:2~5;18~21' })
  const threshold = param('threshold', '60mJy')
  const cube = tclean(line, { ...CUBE, weighting: 'briggs', niter: 100_000, pblimit: -0.2, threshold, ...changes })
  const maps = immoments(cube.image, { moments: [0, 1], includepix: [0.1, 100] })
  return [
    cube.summary,
    ...PRODUCTS.map((name) => exportfits(cube[name], { fitsimage: `${name}.fits` })),
    ...[0, 1].map((moment) => exportfits(maps[moment], { fitsimage: `mom${moment}.fits` })),
  ]
}

export function inspected() {
  const { folder, compute } = project()
  const where = { folder, cache: join(folder, 'cache') }
  const hashes = async (stage, more = {}) =>
    (await cacheLs({ ...where, stage, limit: 'all', ...more })).results.map(({ hash }) => hash)
  async function getImage(hash) {
    const { path, channel } = await cacheGet(hash, 'got.fits', where)
    return { ...readFits(path), channel }
  }
  return { folder, compute, where, hashes, getImage, exported: (name) => readFits(join(folder, `${name}.fits`)) }
}
