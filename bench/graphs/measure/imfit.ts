// The cube's continuum source, in every channel.
import { exportjson, imfit, param, readImage } from 'recube'

export default exportjson(imfit(readImage(param('cube', 'cube.fits')), { box: '400,30,480,110' }), { file: 'fit.json' })
