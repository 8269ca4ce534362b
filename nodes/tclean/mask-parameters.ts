// The parameters that say where to clean.

import * as Schema from 'effect/Schema'
import { type Parameter, parameter } from '../../graph/parameters/parameters.ts'
import { choice, Flag, realNumber, wholeNumber } from '../../graph/parameters/schemas.ts'
import { PRESETS } from '../../src/imaging/automask/settings.ts'
import { regionsParameter } from '../kit/regions/parameter.ts'

/** Left out, it is undefined, so that a preset can tell what the user chose. */
function setting<Value>(schema: Schema.Codec<Value>): Parameter<Value | undefined, Value | undefined> {
  const { description } = Schema.resolveAnnotations(schema) ?? {}
  return parameter(Schema.UndefinedOr(schema).annotate({ description }))
}

export const maskParameters = {
  /** Where to clean: CRTF text, a CRTF, DS9 or image file, an image, or a list of these. Default: `''`, everywhere. */
  mask: regionsParameter,
  /** `'user'` takes `mask`, `'pb'` the primary beam above `pbmask`; `'auto-multithresh'` draws its own. Default: `'user'`. */
  usemask: parameter(choice(['user', 'pb', 'auto-multithresh']), 'user'),
  /** The level of the primary beam below which nothing is cleaned. Default: 0, which means 0.2 unless `usemask` is `'user'`. */
  pbmask: parameter(realNumber(0, 1), 0),

  /** A plane's clean also stops at this many times its own noise. Default: 0, never. */
  nsigma: parameter(realNumber(0), 0),
  /**
   * Where the settings of `'auto-multithresh'` that are not given come from. `'pipeline'` takes the ALMA pipeline's for
   * the array, and the others name one of those. Default: `'casa'`, the defaults below.
   */
  automask: parameter(choice(['casa', 'pipeline', ...PRESETS]), 'casa'),
  /** Peaks are masked above this many times the largest sidelobe. Default: 3. */
  sidelobethreshold: setting(realNumber(0)),
  /** Peaks are masked above this many times the noise. Default: 5. */
  noisethreshold: setting(realNumber(0)),
  /** The mask grows down to this many times the noise. Default: 1.5. */
  lownoisethreshold: setting(realNumber(0)),
  /** Negative features deeper than this many times the noise are masked. Default: 0, none. */
  negativethreshold: setting(realNumber(0)),
  /** The width of the Gaussian that smooths the mask, in beams, at most 100. Default: 1. */
  smoothfactor: setting(realNumber(0, 100)),
  /** Regions smaller than this part of the beam's area are left out. Default: 0.3. */
  minbeamfrac: setting(realNumber(0)),
  /** The smoothed mask is cut at this part of its peak. Default: 0.01. */
  cutthreshold: setting(realNumber(0, 1)),
  /** The most pixels that the mask grows by in one cycle. Default: 75. */
  growiterations: setting(wholeNumber(0)),
  /** Whether `minbeamfrac` also applies to the grown mask. Default: true. */
  dogrowprune: setting(Flag),
  /** At the threshold, a mask whose area changed by less than this percentage is final. Default: -1, never. */
  minpercentchange: setting(realNumber()),
  /** If false, the noise is measured outside the mask, or without outliers. It serves `nsigma` too. Default: true. */
  fastnoise: setting(Flag),
  /** Whether the run lists each plane's noise and mask. Default: false. */
  verbose: parameter(Flag, false),
}
