// What was done to visibilities before they were imaged, in sentences for the methods.
import { type Handle, handlesIn, nameOf } from '../../graph/core/handle.ts'
import { fullHash, isRecord } from '../../graph/core/keys.ts'
import { decodeParameter } from '../../graph/parameters/parameters.ts'
import { registry, type TaskEntry } from '../../graph/registry.ts'
import type { SelfcalOutcome } from '../../nodes/cal/selfcal.ts'
import { appliedRounds } from '../../src/calibration/selfcal-rounds.ts'
import type { GraphCalls, NumberedCall } from './calls.ts'
import { inWords } from './words.ts'

const SOLVED: Readonly<Record<string, string>> = { p: 'phase', a: 'amplitude', ap: 'amplitude and phase' }

export const solutionWords = (calmode: unknown, solint: unknown): string =>
  `${SOLVED[String(calmode).trim().toLowerCase()]} (solint ${solint})`

export const gaincalWords = (calls: GraphCalls, call: NumberedCall): string =>
  solutionWords(calls.setting(call, 'calmode'), calls.setting(call, 'solint'))

export const outcomeOf = (calls: GraphCalls, { handles }: NumberedCall): SelfcalOutcome =>
  handles.map((handle) => calls.resolve(handle)).find((value) => isRecord(value) && 'report' in value) as SelfcalOutcome

const selfcalWords = ({ report }: SelfcalOutcome): string[] =>
  appliedRounds(report).map(({ calmode, solint }) => solutionWords(calmode, solint))

function gainSentences(calls: GraphCalls, { options }: NumberedCall): string[] {
  const tables = handlesIn(options.gaintable).flatMap((handle) => {
    const maker = calls.of(handle)
    if (maker?.name === 'gaincal') return `in ${gaincalWords(calls, maker)}`
    const value = calls.resolve(handle)
    if (maker?.name !== 'selfcal') return [value].flat().map((table) => `from ${Object(table).$name}`)
    const outcome = outcomeOf(calls, maker)
    const isApplied = (at: number): boolean =>
      [value].flat().some((table) => Object(table).gains?.hash === outcome.tables[at].gains.hash)
    return selfcalWords(outcome).flatMap((words, at) => (isApplied(at) ? `in ${words}` : []))
  })
  return tables.length > 0 ? [`gain solutions ${inWords(tables)} were applied`] : []
}

const HANNING = 'the spectra were Hanning smoothed'
const REGRIDDED = 'the spectra were regridded before imaging'

function averaging(channels: unknown, seconds: unknown): string[] {
  const widths = [...new Set([channels ?? 1].flat() as number[])]
  return [
    ...(widths.some((width) => width > 1) ? [`channels were averaged by ${inWords(widths.map(String))}`] : []),
    ...(Number(seconds) > 0 ? [`integrations were averaged to ${seconds} s`] : []),
  ]
}

/** Each starts in lower case, and has no full stop. */
function ownSteps(calls: GraphCalls, call: NumberedCall): string[] {
  const used = (name: string): unknown =>
    decodeParameter(call.name, name, (registry.get(call.name) as TaskEntry).parameters[name], calls.setting(call, name))
  switch (call.name) {
    case 'uvcontsub': {
      // Such a fitspec gives each window its own order.
      const order = isRecord(calls.setting(call, 'fitspec')) ? '' : ` of order ${used('fitorder')}`
      return [`the continuum was fitted with a polynomial${order} and subtracted in the uv plane`]
    }
    case 'applycal':
      return gainSentences(calls, call)
    case 'selfcal': {
      const solved = selfcalWords(outcomeOf(calls, call))
      return solved.length > 0 ? [`the data were self-calibrated in ${solved.join(', then in ')}`] : []
    }
    case 'uvsub':
      return [`a model was ${used('reverse') ? 'added to' : 'subtracted from'} the visibilities`]
    case 'statwt':
      return ['the weights were set from the measured scatter']
    case 'hanningsmooth':
      return [HANNING]
    case 'cvel':
      return [...(used('hanning') ? [HANNING] : []), REGRIDDED]
    case 'split':
      return averaging(used('width'), used('timebin'))
    case 'mstransform':
      return [
        ...(used('hanning') ? [HANNING] : []),
        ...averaging(used('chanbin'), used('timebin')),
        ...(used('regridms') ? [REGRIDDED] : []),
      ]
    default:
      return []
  }
}

const PARTLY = 'in part of the data, '

function stepsBehind(calls: GraphCalls, vis: unknown): string[] {
  const branches = handlesIn(vis)
    .filter((handle) => Array.isArray(Object(calls.resolve(handle)).sets))
    .map((handle) => {
      const call = calls.of(handle)
      if (!call) return []
      // The continuum of uvcontsub is the fit itself.
      if (call.name === 'uvcontsub' && nameOf(handle).endsWith('.continuum'))
        return [...stepsBehind(calls, call.inputs[0]), 'a polynomial fit to the continuum took the place of the data']
      const isSame = (other: Handle): boolean => fullHash(calls.resolve(other)) === fullHash(calls.resolve(handle))
      const returned = calls.requestsOf(handle).find(isSame)
      return [...stepsBehind(calls, returned ?? call.inputs[0]), ...ownSteps(calls, call)]
    })
  const isEverywhere = (step: string): boolean => step.startsWith(PARTLY) || branches.every((one) => one.includes(step))
  return [...new Set(branches.flat().map((step) => (isEverywhere(step) ? step : PARTLY + step)))]
}

/** In the order in which the steps were taken. */
export const preparationOf = (calls: GraphCalls, vis: unknown): string[] =>
  stepsBehind(calls, vis).map((step) => `${step[0].toUpperCase()}${step.slice(1)}.`)
