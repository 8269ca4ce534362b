import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import { type Decoded, type Parameter, parameter, type Written } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { type ChoiceDescription, type Chosen, choiceParameters, chooser } from '../kit/planes/choice.ts'
import { croppedView } from '../kit/planes/choice-views.ts'
import type { Image, ImageDescription } from '../kit/planes/image.ts'
import { declaredImage, requireImage } from '../kit/planes/input.ts'
import { requireSameGrid } from '../kit/planes/same-grid.ts'
import { abbreviation, realNumber } from '../kit/schemas.ts'
import { pbcorView } from './impbcor-view.ts'

const Mode = abbreviation(['divide', 'multiply'], { expected: "'divide' or 'multiply'" })

const parameters = {
  /** The primary beam, on the image's grid. One plane serves every channel if it has no spectral axis, or by `stretch`. */
  pbimage: parameter(Schema.Unknown.annotate({ description: 'an image of the primary beam' }), '') as Parameter<
    unknown,
    Image
  >,
  /** `'divide'` (the default) corrects an image, and `'multiply'` undoes that. */
  mode: parameter(Mode, 'divide'),
  /** Blanks pixels where the beam is below this when dividing, and above it when multiplying. Default: -1, for none. */
  cutoff: parameter(realNumber(), -1),
  ...choiceParameters,
}
const reads = ['mode', 'cutoff', 'stretch'] as const
type Settings = Pick<Decoded<typeof parameters>, (typeof reads)[number]>

const NO_FILE = 'It returns an image: pass that to exportfits.'
const refused = { imagename: 'Pass the image as the first argument.', outfile: NO_FILE, overwrite: NO_FILE }

function outline(
  { chosen: { header, whole }, pbimage }: { chosen: ChoiceDescription; pbimage: ImageDescription | null },
  { stretch }: Settings,
): ImageDescription {
  if (!pbimage) throw new ParameterError("impbcor needs the parameter pbimage: an image, such as a clean's .pb.")
  requireImage('impbcor: pbimage', pbimage)
  const isFlat = pbimage.header.absent?.includes('spectral') ?? false
  requireSameGrid('impbcor', ['the image', whole], ['pbimage', pbimage.header], stretch || isFlat)
  return { header }
}

const choose = chooser('impbcor', parameters, refused)

const correct = defineTask<{ chosen: Chosen; pbimage: Image | null }, typeof parameters, Image, keyof Settings>({
  name: 'impbcor',
  version: 1,
  parameters,
  reads,
  refused,
  describe: outline,
  run(input, settings) {
    const { header } = outline(input, settings)
    const { chosen } = input
    const beams = (input.pbimage as Image).planes
    const { mode, cutoff } = settings
    const [x, y, first] = chosen.corner
    const from = chosen.whole.geometry
    const isWhole = from.nx === header.geometry.nx && from.ny === header.geometry.ny
    const planes = chosen.planes.map((of, at) => {
      if (!chosen.isChosen[at]) return of
      const whole = beams[beams.length > 1 ? first + at : 0]
      const beam = isWhole ? whole : croppedView({ of: whole, from, x, y })
      return pbcorView({ of, beam, divides: mode === 'divide', cutoff: cutoff < 0 ? null : cutoff })
    })
    return { header, planes, ...(chosen.beams && { beams: chosen.beams }) }
  },
})

/** An image divided by its primary beam, or multiplied by it. */
export function impbcor(image: Lazy<Image>, options: Written<typeof parameters>): Handle<Image> {
  // As an input, the beam's grid is checked before any work is done.
  const { pbimage, ...settings } = options ?? {}
  return correct({ chosen: choose(image, settings), pbimage: pbimage ? declaredImage(pbimage) : null }, settings)
}
