// The disk's spectrum, stacked by its Keplerian rotation, with its errors.
import { exportjson, param, readImage, specstack } from 'recube'

const disk = { inc: '45deg', pa: '30deg', mstar: 1, dist: 140, vlsr: '5km/s', rmin: '0.5arcsec', rmax: '6arcsec' }

export default exportjson(specstack(readImage(param('cube', 'cube.fits')), { ...disk, function: 'mean' }), {
  file: 'stack.json',
})
