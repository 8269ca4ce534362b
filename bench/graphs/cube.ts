// The benchmark's reduction. The defaults are those of the `line` set; conformance/peers.py has CASA's side.
import { exportfits, immoments, param, readVis, split, tclean, uvcontsub } from 'recube'

const target = split(readVis(param('vis', 'line.ms')), { field: 'Disk', datacolumn: 'data' })
const line = uvcontsub(target, { fitspw: param('fitspw', '0:0~80;160~239,1:0~80;160~239'), fitorder: 1 })
const cube = tclean(line, {
  specmode: 'cube',
  restfreq: '230.538GHz',
  outframe: 'LSRK',
  start: param('start', '-30km/s'),
  width: param('width', '0.35km/s'),
  nchan: param('nchan', 200),
  imsize: param('imsize', 320),
  cell: param('cell', '0.12arcsec'),
  weighting: param('weighting', 'briggs'),
  robust: 0.5,
  interpolation: param('interpolation', 'linear'),
  gridder: param('gridder', 'standard'),
  deconvolver: param('deconvolver', 'hogbom'),
  scales: param('scales', [0]),
  usemask: param('usemask', 'user'),
  niter: 10_000_000,
  threshold: param('threshold', '5mJy'),
})
const maps = immoments(cube.image, {
  moments: [0, 1, 2],
  chans: param('chans', '70~130'),
  includepix: param('includepix', [0.005, 100]),
})

export default [
  exportfits(cube.pbcor, { fitsimage: 'pbcor.fits' }),
  exportfits(maps[0], { fitsimage: 'mom0.fits' }),
  exportfits(maps[1], { fitsimage: 'mom1.fits' }),
  exportfits(maps[2], { fitsimage: 'mom2.fits' }),
]
