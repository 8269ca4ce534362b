// One round of self-calibration: solve, apply, image and judge. Each step is a task of its own, and is cached as one.
import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/core/errors.ts'
import type { Context } from '../../graph/core/task.ts'
import {
  antennasSolved,
  type Figures,
  medianSnr,
  objectionToAmplitudes,
  objectionToImage,
  objectionToSolutions,
  type Solved,
} from '../../src/calibration/selfcal-verdict.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import type { Image } from '../kit/planes/image.ts'
import type { TcleanParameters } from '../tclean/parameters.ts'
import { type Cube, tclean } from '../tclean/tclean.ts'
import { applycal } from './applycal.ts'
import type { CalTable } from './cal.ts'
import { gaincal } from './gaincal.ts'
import { measure } from './selfcal-imaging.ts'
import type { Settings } from './selfcal-parameters.ts'

/** What a round tries. */
export interface Trial {
  readonly calmode: 'p' | 'ap'
  readonly solint: string
  readonly combine: string
}

/** A round whose solutions were turned down has no image, and so no figures of one. */
export interface Round extends Trial, Solved, Partial<Figures> {
  /** From 1. */
  readonly round: number
  readonly verdict: 'kept' | 'rejected'
  readonly reason: string
}

/** A table, and how applycal must read it. */
export interface Correction {
  readonly calmode: Trial['calmode']
  readonly solint: string
  readonly table: CalTable
  readonly spwmap: readonly number[]
  readonly interp: string
}

/** The best that has been reached. */
export interface Standing {
  readonly corrections: readonly Correction[]
  readonly vis: Vis
  readonly model: Cube['model'] | Image
  readonly figures: Figures
}

/** What all the rounds share. */
export interface Ground {
  readonly context: Context
  readonly settings: Settings
  /** Its DATA are what is calibrated. */
  readonly vis: Vis
  readonly clean: TcleanParameters
  /** Whose beam is measured. */
  readonly plane: number
  readonly refant: Settings['refant']
  readonly first: Figures
}

const tablesOf = (corrections: readonly Correction[]) => ({
  gaintable: corrections.map(({ table }) => table),
  spwmap: corrections.map(({ spwmap }) => [...spwmap]),
  interp: corrections.map(({ interp }) => interp),
})

/** None, phases, or phases and amplitudes. */
const quantitiesIn = (corrections: readonly Correction[]): number =>
  Math.max(0, ...corrections.map(({ calmode }) => calmode.length))

export class Rounds {
  readonly rounds: Round[] = []
  best: Standing
  readonly #ground: Ground
  /** The best image with no amplitudes applied. */
  #phased: Figures

  constructor(ground: Ground, start: Standing) {
    this.#ground = ground
    this.best = start
    this.#phased = start.figures
  }

  /** Runs a round, and moves `best` on if it is kept. `rise` is the factor by which it raised the dynamic range. */
  attempt(trial: Trial): Effect.Effect<Round & { readonly rise: number }, Failure> {
    return Effect.gen({ self: this }, function* () {
      const { context, settings, clean, plane, first } = this.#ground
      const { figures: best } = this.best
      const { corrections, solved } = yield* this.#solve(trial)
      const record = (objection: string | undefined, figures?: Figures) => {
        const rise = (figures ?? best).dynamicrange / best.dynamicrange
        const round: Round = {
          round: this.rounds.length + 1,
          ...trial,
          ...solved,
          ...figures,
          verdict: objection ? 'rejected' : 'kept',
          reason:
            objection ??
            `the dynamic range goes from ${best.dynamicrange.toFixed(0)} to ${figures?.dynamicrange.toFixed(0)}`,
        }
        this.rounds.push(round)
        return { ...round, rise }
      }
      const unsound = objectionToSolutions(solved, trial.calmode, settings)
      if (unsound) return record(unsound)

      const { calwt, applymode } = settings
      // The solutions hold for every baseline and channel of the rows that were solved.
      const { field, scan, intent, timerange, observation, array } = clean
      const rows = { field, scan, intent, timerange, observation, array }
      const vis = yield* context.need(
        applycal(this.#ground.vis, { ...rows, ...tablesOf(corrections), calwt, applymode }),
      )
      const cleaned = tclean(vis, clean)
      const figures = yield* measure(context, cleaned, plane)
      const newlySolved = quantitiesIn(corrections) - quantitiesIn(this.best.corrections)
      const objection =
        objectionToImage(figures, { first, best }, solved, newlySolved, settings) ??
        (trial.calmode === 'ap' ? objectionToAmplitudes(figures, this.#phased, settings) : undefined)
      if (!objection && trial.calmode === 'p') this.#phased = figures
      if (!objection) this.best = { corrections, vis, model: cleaned.model, figures }
      return record(objection, figures)
    })
  }

  #selection() {
    const { field, spw, scan, intent, antenna, timerange, observation, array, uvrange } = this.#ground.clean
    return {
      field,
      spw,
      scan,
      intent,
      antenna,
      timerange,
      observation,
      array,
      uvrange: this.#ground.settings.uvrange || uvrange,
    }
  }

  /** Phases are solved from the original data, so that no round's errors pass on; amplitudes after the best phases. */
  #solve({ calmode, solint, combine }: Trial): Effect.Effect<{ corrections: Correction[]; solved: Solved }, Failure> {
    return Effect.gen({ self: this }, function* () {
      const { context, settings, vis, refant } = this.#ground
      const { gaintype, minsnr, minblperant } = settings
      const before = this.best.corrections.filter((one) => calmode === 'ap' && one.calmode === 'p')
      const solving = gaincal(vis, {
        ...this.#selection(),
        ...tablesOf(before),
        model: this.best.model,
        solnorm: calmode === 'ap' && settings.solnorm,
        ...{ calmode, solint, combine, gaintype, refant, minsnr, minblperant },
      })
      const table = yield* context.need(solving)
      const summary = yield* context.need(solving.summary)
      const gains = context.work.load(table.gains)
      const interp = settings.interp || (/scan/i.test(combine) ? 'linearperobs' : 'linearperscan')
      // With one solution for each scan or integration, no datum hangs on a neighbour's.
      const isOwn = /nearest/i.test(interp) || solint === 'int' || (solint === 'inf' && /perscan/i.test(interp))
      // An interval with no solution is lost too: it is flagged if it is a whole scan, and otherwise only guessed at.
      const flagged = Math.min(1, (isOwn ? summary.flaggedNearest : summary.flagged) + summary.unsolved)
      const correction = { calmode, solint, table, spwmap: gains.spwmap ?? [], interp }
      return {
        corrections: [...before, correction],
        solved: { flagged, snr: medianSnr(gains), antennas: antennasSolved(gains) },
      }
    })
  }
}
