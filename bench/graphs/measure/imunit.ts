// The cube in kelvins, from one FITS file to another.
import { exportfits, imunit, param, readImage } from 'recube'

export default exportfits(imunit(readImage(param('cube', 'cube.fits')), { unit: 'K' }), { fitsimage: 'kelvin.fits' })
