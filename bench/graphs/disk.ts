// A disk's line cube, from the `long` set: few planes, but large ones, with scales, automasks and a common beam.
import { exportfits, immoments, param, readVis, split, tclean, uvcontsub } from 'recube'

const target = split(readVis(param('vis', 'long.ms')), { field: 'Disk', datacolumn: 'data' })
const line = uvcontsub(target, { fitspw: '0:0~35;85~119,1:0~35;85~119', fitorder: 1 })
const cube = tclean(line, {
  specmode: 'cube',
  restfreq: '230.538GHz',
  outframe: 'LSRK',
  start: param('start', '-2km/s'),
  width: param('width', '0.7km/s'),
  nchan: param('nchan', 20),
  imsize: 2048,
  cell: '0.02arcsec',
  weighting: 'briggs',
  robust: 0.5,
  interpolation: 'linear',
  deconvolver: 'multiscale',
  scales: [0, 6, 18, 54],
  usemask: 'auto-multithresh',
  automask: 'pipeline',
  restoringbeam: 'common',
  niter: 10_000_000,
  threshold: param('threshold', '1.2mJy'),
})
const maps = immoments(cube.image, { moments: [0, 1, 8] })

export default [
  exportfits(cube.pbcor, { fitsimage: 'pbcor.fits' }),
  exportfits(maps[0], { fitsimage: 'mom0.fits' }),
  exportfits(maps[1], { fitsimage: 'mom1.fits' }),
  exportfits(maps[8], { fitsimage: 'mom8.fits' }),
]
