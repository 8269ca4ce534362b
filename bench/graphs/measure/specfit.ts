// A Gaussian and a constant, fitted to every spectrum.
import { exportfits, param, readImage, specfit } from 'recube'

const { components } = specfit(readImage(param('cube', 'cube.fits')), { multifit: true, poly: 0 })

export default (['amplitude', 'center', 'fwhm', 'integral'] as const).flatMap((name) => [
  exportfits(components[0][name], { fitsimage: `${name}.fits` }),
  exportfits(components[0][`${name}Error`], { fitsimage: `${name}Error.fits` }),
])
