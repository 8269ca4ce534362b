// The spectrum of the whole cube, with its errors.
import { exportjson, param, readImage, specflux } from 'recube'

export default exportjson(specflux(readImage(param('cube', 'cube.fits'))), { file: 'spectrum.json' })
