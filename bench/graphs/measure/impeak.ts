// The peak of every spectrum, and its velocity, each with its error.
import { exportfits, impeak, param, readImage } from 'recube'

const { value, velocity } = impeak(readImage(param('cube', 'cube.fits')))

export default Object.entries({ value, valueError: value.error, velocity, velocityError: velocity.error }).map(
  ([name, map]) => exportfits(map, { fitsimage: `${name}.fits` }),
)
