// The parameters of selfcal.
import * as Schema from 'effect/Schema'
import { type Decoded, type Parameter, parameter, parsed } from '../../graph/parameters/parameters.ts'
import { choice, Flag, realNumber, wholeNumber } from '../../graph/parameters/schemas.ts'
import { gaincalParameters } from './gaincal-parameters.ts'

const MAX_ROUNDS = 20

/** Checked as gaincal checks it, and kept as it was written, since it is passed on. */
function passedOn<Encoded>({ schema }: Parameter<unknown, Encoded>, byDefault: NoInfer<Encoded>) {
  const expected = String(Schema.resolveAnnotations(schema)?.description)
  return parameter(
    parsed(expected, Schema.Unknown as Schema.Codec<Encoded>, (given) => {
      if (Schema.decodeUnknownResult(schema)(given)._tag === 'Success') return given
      throw new Error(`It must be ${expected}.`)
    }),
    byDefault,
  )
}

const Solints = parsed(
  "'auto', or a list of intervals such as ['inf', '30s', 'int']",
  Schema.Union([Schema.String, Schema.Array(Schema.String)]),
  (given): 'auto' | string[] => {
    const list = [given].flat().map((text) => text.trim())
    if (list.join().toLowerCase() === 'auto') return 'auto'
    if (list.length > MAX_ROUNDS) throw new Error(`Give at most ${MAX_ROUNDS}.`)
    const wrong = list.find(
      (text) => Schema.decodeUnknownResult(gaincalParameters.solint.schema)(text)._tag !== 'Success',
    )
    if (wrong !== undefined) throw new Error(`'${wrong}' is no interval. Give 'inf', 'int' or a time such as '30s'.`)
    return list
  },
)

export const parameters = {
  /** The intervals of the rounds in phase, in order. `[]` leaves them out. Default: `'auto'`. */
  solints: parameter(Solints, 'auto'),
  /** The intervals of the rounds in amplitude and phase, in order. `[]` leaves them out. Default: `'auto'`. */
  apsolints: parameter(Solints, 'auto'),

  /** `'G'` has a gain for each hand, and `'T'` one for both. Default: `'T'`. */
  gaintype: passedOn(gaincalParameters.gaintype, 'T'),
  /** What an interval may reach across: any of `'spw,scan,field,obs'`. Default: `'spw'`. */
  combine: passedOn(gaincalParameters.combine, 'spw'),
  /** Reference antennas, in order of preference. Default: those that `commonAntennas` ranks first. */
  refant: passedOn(gaincalParameters.refant, ''),
  /** The baselines to solve from. The images keep those of `imaging`. Default: the same. */
  uvrange: passedOn(gaincalParameters.uvrange, ''),
  /** Solutions whose signal-to-noise ratio is no higher are flagged. Default: 3. */
  minsnr: parameter(realNumber(0), 3),
  /** An antenna with fewer baselines gets no solution. Default: 4. */
  minblperant: parameter(wholeNumber(1), 4),
  /** Whether the amplitudes are normalised, which keeps the flux scale. Default: true. */
  solnorm: parameter(Flag, true),
  /** Whether the amplitudes calibrate the weights. Default: false. */
  calwt: parameter(Flag, false),
  /** `'calonly'` keeps the data whose solutions failed, uncorrected. Default: `'calflag'`. */
  applymode: parameter(choice(['calflag', 'calonly']), 'calflag'),
  /** How the solutions are interpolated. Default: `'linearperscan'`, or `'linearperobs'` for solutions that span scans. */
  interp: parameter(Schema.String.annotate({ description: "text such as 'linearperobs'" }), ''),

  /** The first model is cleaned down to this many times the noise. Default: 3. */
  firstnsigma: parameter(realNumber(0.5), 3),
  /** Each round's image, which gives the next model, is cleaned down to this many times the noise. Default: 2. */
  nsigma: parameter(realNumber(0.5), 2),
  /** The most components in one of those cleans. Default: 100,000. */
  niter: parameter(wholeNumber(1), 100_000),

  /** A source whose peak is under this many times the noise is left alone. Default: 7. */
  minpeaksnr: parameter(realNumber(0), 7),
  /** Amplitudes whose median signal-to-noise ratio is under this are not applied. Default: 10. */
  minapsnr: parameter(realNumber(0), 10),
  /** The greatest share of the data that a round's failed solutions may flag. Default: 0.1. */
  maxflagged: parameter(realNumber(0, 1), 0.1),
  /** The beam's area must change by less than this share. Default: 0.05. */
  maxbeamchange: parameter(realNumber(0), 0.05),
  /** The greatest change that amplitudes may make in the model's flux, as a share of it. Default: 0.03. */
  maxfluxchange: parameter(realNumber(0), 0.03),
  /** The share by which the dynamic range must rise, beyond what fitting noise gives. Default: 0.01. */
  minrise: parameter(realNumber(-1), 0.01),
}

export type SelfcalOptions = Decoded<typeof parameters>

const IN_IMAGING = "It belongs with tclean's parameters, in imaging."

export const refused: Readonly<Record<string, string>> = {
  solint: "Give solints, a list with an interval for each round, such as ['inf', '30s', 'int'].",
  calmode: 'solints lists the rounds in phase and apsolints those in amplitude: for phase alone, give apsolints: [].',
  model: 'Each round cleans its own model. To solve against a given one, use gaincal.',
  ...Object.fromEntries(
    ['field', 'spw', 'scan', 'intent', 'datacolumn', 'imsize', 'cell', 'mask', 'threshold'].map((name) => [
      name,
      IN_IMAGING,
    ]),
  ),
}
