// The benchmark's moments alone, from its cube as a FITS file.
import { exportfits, immoments, param, readImage } from 'recube'

const maps = immoments(readImage(param('cube', 'cube.fits')), {
  moments: [0, 1, 2],
  chans: '70~130',
  includepix: [0.005, 100],
})

export default [
  exportfits(maps[0], { fitsimage: 'mom0.fits' }),
  exportfits(maps[1], { fitsimage: 'mom1.fits' }),
  exportfits(maps[2], { fitsimage: 'mom2.fits' }),
]
