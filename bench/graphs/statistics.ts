// Every statistic of the benchmark's cube, from a FITS file.
import { exportjson, imstat, param, readImage } from 'recube'

export default [exportjson(imstat(readImage(param('cube', 'cube.fits'))), { file: 'statistics.json' })]
