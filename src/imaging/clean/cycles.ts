// One plane's cycles. They follow CASA's controls, but from the plane's own peak and sidelobe level.
// `threshold` only floors a cycle's own threshold, so the early cycles are the same whatever it is.
//
// An automatic mask takes several cycles to grow. If they all ended at `threshold`, a new one would repeat them all. So
// they end on a ladder of multiples of the noise, and only those below its last rung above `threshold` depend on that.

import type { KeptMask, LastCycle, Survey } from '../automask/survey.ts'
import type { CycleCost } from './budget.ts'

/** A clean has diverged once its residual's peak is this many times its least, or ends at the second of these. */
const [DIVERGING, ENDED_WORSE] = [2, 1.25]
/** Below this part of the dirty image's peak, a residual is rounding, which rises and falls at random. */
const ROUNDING = 1e-5
/** Each cycle lowers the noise and grows an automatic mask, so there a peak this near its goal has reached it, as in CASA. */
const NEAR_ENOUGH = 1.01
/** The ladder's rungs, in standard deviations of the residual. Measured: higher ones add cycles, and save none. */
const RUNGS = [3, 1.5]
/** A peak that is less than this many times a rung goes on to the next. */
const ABOVE_RUNG = 1.1

export interface CycleControls {
  readonly gain: number
  readonly threshold: number
  /** -1 for no limit. */
  readonly nmajor: number
  /** -1 or 0 for no limit. */
  readonly cycleniter: number
  readonly cyclefactor: number
  readonly minpsffraction: number
  readonly maxpsffraction: number
}

/** Why a plane's clean ended. With 'mask' it had no pixel to take, and with 'stalled' it found no component. */
export type Stop = 'threshold' | 'nsigma' | 'niter' | 'nmajor' | 'mask' | 'stalled' | 'diverged'

/** The cycles of one plane, whose images the caller keeps. */
export interface CycleSteps<State, Mask> {
  readonly first: State
  survey(state: State, last?: LastCycle<Mask>): Survey<Mask>
  /** A minor cycle of at most `cap` iterations, then a major cycle. Undefined if it found no component. */
  cycle(
    state: State,
    mask: Mask | undefined,
    threshold: number,
    cap: number,
  ): { state: State; iterations: number } | undefined
}

/** A plane's part of `niter`. */
export interface IterationShare {
  /** The most iterations for this plane. */
  readonly share: number
  /** Cycles that rank below this are not taken. */
  readonly floor: number
}

/** A plane after some cycles. */
interface AfterCycles<State, Mask> {
  readonly state: State
  readonly survey: Survey<Mask>
  readonly cycles: readonly CycleCost[]
  /** The mask of the last cycle. */
  readonly used?: Mask
}

function finished(
  { threshold }: CycleControls,
  { mask, peak, noiseLevel, growing }: Survey<KeptMask>,
): Stop | undefined {
  if (mask?.size === 0) return 'mask'
  if (peak <= Math.fround(growing ? NEAR_ENOUGH * threshold : threshold)) return 'threshold'
  return peak <= NEAR_ENOUGH * noiseLevel ? 'nsigma' : undefined
}

/** The level that a cycle in a growing mask goes down to, or 0. A rung beside the level of `nsigma` would waste a cycle. */
function rungBelow({ growing, noise, noiseLevel, peak }: Survey<KeptMask>): number {
  const levels = growing && noise && noiseLevel === 0 ? RUNGS.map((sigmas) => Math.fround(sigmas * noise.sigma)) : []
  return levels.find((level) => peak > ABOVE_RUNG * level) ?? 0
}

/** Cleans until something stops it. A clean that diverges ends where its residual was least. */
export function takeCycles<State extends { readonly residual: { readonly peak: number } }, Mask extends KeptMask>(
  steps: CycleSteps<State, Mask>,
  controls: CycleControls,
  sidelobe: number,
  { share, floor }: IterationShare,
): AfterCycles<State, Mask> & { readonly stop: Stop } {
  const { nmajor, cycleniter, cyclefactor, minpsffraction, maxpsffraction } = controls
  const fraction = Math.min(Math.max(cyclefactor * sidelobe, minpsffraction), maxpsffraction, 0.999)
  const { first } = steps
  let now: AfterCycles<State, Mask> = { state: first, survey: steps.survey(first), cycles: [] }
  let best = now
  const hasGrown = (factor: number): boolean =>
    !(now.state.residual.peak <= Math.max(factor * best.state.residual.peak, ROUNDING * first.residual.peak))

  const cycle = (): Stop | undefined => {
    const { state, survey, cycles } = now
    const left = cycles.reduce((rest, { iterations }) => rest - iterations, share)
    const rank = Math.min(cycles.at(-1)?.rank ?? Infinity, survey.peak)
    if (cycles.length === nmajor) return 'nmajor'
    if (left <= 0 || rank < floor) return 'niter'
    const deepest = Math.fround(Math.max(controls.threshold, survey.noiseLevel))
    const usual = Math.max(deepest, Math.fround(fraction * survey.peak))
    // With a limit on the number of cycles, each goes as deep as CASA's.
    const rung = nmajor < 0 ? rungBelow(survey) : 0
    const cap = cycleniter > 0 ? Math.min(cycleniter, left) : left
    const toRung = rung > usual ? steps.cycle(state, survey.mask, rung, cap) : undefined
    const taken = toRung ?? steps.cycle(state, survey.mask, usual, cap)
    if (!taken) return 'stalled'
    const [{ state: next, iterations }, threshold] = [taken, toRung ? rung : usual]
    now = {
      state: next,
      survey: steps.survey(next, { survey, wasDeepest: threshold === deepest }),
      cycles: [...cycles, { rank, iterations }],
      used: survey.mask,
    }
    if (next.residual.peak <= best.state.residual.peak) best = now
    return hasGrown(DIVERGING) ? 'diverged' : undefined
  }

  let stop: Stop | undefined
  while (!stop) stop = finished(controls, now.survey) ?? cycle()
  // Within a tight mask the residual can fall while that outside it rises, and that is no fault of the clean.
  const endedWorse = hasGrown(ENDED_WORSE) && now.survey.peak > ENDED_WORSE * best.survey.peak
  if (endedWorse && !finished(controls, now.survey)) stop = 'diverged'
  return { ...(stop === 'diverged' ? best : now), stop }
}
