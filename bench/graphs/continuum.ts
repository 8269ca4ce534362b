// The disk's continuum, from the `long` set: one large plane.
import { exportfits, param, readVis, split, tclean } from 'recube'

const target = split(readVis(param('vis', 'long.ms')), { field: 'Disk', datacolumn: 'data' })
const image = tclean(target, {
  specmode: 'mfs',
  spw: '0:0~35;85~119,1:0~35;85~119',
  imsize: 4096,
  cell: '0.012arcsec',
  weighting: 'briggs',
  robust: 0.5,
  deconvolver: 'multiscale',
  scales: [0, 10, 30],
  usemask: 'auto-multithresh',
  automask: 'pipeline',
  niter: 10_000_000,
  threshold: param('threshold', '0.15mJy'),
})

export default exportfits(image.pbcor, { fitsimage: 'pbcor.fits' })
