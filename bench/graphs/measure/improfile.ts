// The disk's radial profile of integrated intensity, with its errors.
import { exportjson, improfile, param, readImage } from 'recube'

const disk = { inc: '45deg', pa: '30deg', dr: '0.12arcsec', rmax: '6arcsec' }

export default exportjson(improfile(readImage(param('cube', 'cube.fits')), disk), { file: 'profile.json' })
