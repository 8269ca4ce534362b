// A signal mask, with the noise that it needs.
import { exportfits, makemask, param, readImage } from 'recube'

const mask = makemask(readImage(param('cube', 'cube.fits')), { mode: 'signal', minchans: 1 })

export default exportfits(mask, { fitsimage: 'mask.fits' })
