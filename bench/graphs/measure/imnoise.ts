// The noise cube, from one FITS file to another.
import { exportfits, imnoise, param, readImage } from 'recube'

export default exportfits(imnoise(readImage(param('cube', 'cube.fits'))), { fitsimage: 'noise.fits' })
