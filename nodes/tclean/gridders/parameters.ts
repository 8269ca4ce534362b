import { parameter, parsed } from '../../../graph/parameters/parameters.ts'
import { choice, Flag, only, realNumber, wholeNumber } from '../../../graph/parameters/schemas.ts'
import { GRIDDERS } from './index.ts'

const NO_A_PROJECTION = "recube has no A-projection. For several pointings, use 'mosaic'."

export const gridderParameters = {
  /**
   * `'standard'` for one pointing, or `'mosaic'`, which gives each pointing and size of dish its own primary beam.
   * Either corrects the w term where it matters. `'wproject'` and `'widefield'` are `'standard'` with it always corrected.
   * Default: a mosaic if the selected data's beams differ by over 0.5 %.
   */
  gridder: parameter(
    choice([...GRIDDERS.flatMap(({ words }) => [...words]), ''], {
      awproject: NO_A_PROJECTION,
      awp2: NO_A_PROJECTION,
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
  /**
   * -1, or any number above 1, forces the correction of the w term, with any gridder. `epsilon` then sets how many layers
   * it takes. Default: 1, which corrects it where it would lower a peak by over 0.5 %.
   */
  wprojplanes: parameter(
    parsed('-1, or a whole number from 1', wholeNumber(-1), (planes) => {
      if (planes === 0) throw new Error('Give -1 to force the w term, or 1 to correct it where it matters.')
      return planes
    }),
    1,
  ),
  facets: only([1], 'recube corrects the w term over the whole image, and needs no facets.'),
}
