import { parameter } from '../../../graph/parameters/parameters.ts'
import { choice, Flag, only, realNumber } from '../../kit/schemas.ts'
import { GRIDDERS } from './index.ts'

const NO_A_PROJECTION = "recube has no A-projection. For several pointings, use 'mosaic'."
const NO_W_PROJECTION = 'recube has no W-projection. It warns where the w term matters.'

export const gridderParameters = {
  /**
   * `'standard'` for one pointing, or `'mosaic'`, which gives each pointing and size of dish its own primary beam.
   * Default: a mosaic if the selected data's beams differ by over 0.5 %.
   */
  gridder: parameter(
    choice([...GRIDDERS.flatMap(({ words }) => [...words]), ''], {
      awproject: NO_A_PROJECTION,
      awp2: NO_A_PROJECTION,
      wproject: NO_W_PROJECTION,
      widefield: NO_W_PROJECTION,
    }),
    '',
  ),
  /** Whether each field of each file of a mosaic has its own density of weight. Default: true. */
  mosweight: parameter(Flag, true),
  normtype: only(['flatnoise'], 'recube cleans mosaics with flat noise. For true fluxes, use .pbcor.'),
  psfphasecenter: only(
    [''],
    "recube takes a mosaic's PSF at its centre or, if no pointing is there, at the nearest one.",
  ),
  conjbeams: only([false], 'recube has no conjugate beams.'),
  vptable: only([''], 'recube has only its own models of primary beams.'),
  /** The accuracy of the gridding, as a fraction of the peak, from 1e-5 to 1e-2. Default: 1e-4. */
  epsilon: parameter(realNumber(1e-5, 1e-2), 1e-4),
  usepointing: only([false], "recube takes each field's direction as its pointing, and does not read POINTING."),
  wprojplanes: only([1], NO_W_PROJECTION),
  facets: only([1], 'recube has no facets. It warns where the w term matters.'),
}
