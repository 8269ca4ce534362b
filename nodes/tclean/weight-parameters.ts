import { parameter } from '../../graph/parameters.ts'
import { choice, Flag, only, realNumber } from '../schemas.ts'

export const weightParameters = {
  /** Default: `'natural'`. */
  weighting: parameter(
    choice(['natural', 'uniform', 'briggs'], { briggsbwtaper: 'recube does not have this weighting yet.' }),
    'natural',
  ),
  /** For Briggs weights: -2 is near uniform and 2 near natural. Default: 0.5. */
  robust: parameter(realNumber(-2, 2), 0.5),
  /** Whether each plane of a cube has its own density of weight. Default: true. */
  perchanweightdensity: parameter(Flag, true),
  uvtaper: only([[], '', ['']], 'recube does not have tapers yet.'),
  npixels: only([0], 'recube does not have superuniform weights yet.'),
  restoringbeam: only([[], ''], 'recube does not have a choice of beam yet.'),
}
