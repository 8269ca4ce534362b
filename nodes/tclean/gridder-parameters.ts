import { parameter } from '../../graph/parameters.ts'
import { choice, only, realNumber } from '../schemas.ts'

export const gridderParameters = {
  gridder: parameter(choice(['standard', 'gridft', 'ft'], { mosaic: 'recube does not have mosaics yet.' }), 'standard'),
  /** The accuracy of the gridding, as a fraction of the peak, from 1e-5 to 1e-2. Default: 1e-4. */
  epsilon: parameter(realNumber(1e-5, 1e-2), 1e-4),
  usepointing: only([false], "recube takes each field's direction as its pointing, and does not read POINTING."),
  wprojplanes: only([1], 'recube has no W-projection. It warns where the w term matters.'),
  facets: only([1], 'recube has no facets. It warns where the w term matters.'),
}
