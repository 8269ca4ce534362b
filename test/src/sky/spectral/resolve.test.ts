import fc from 'fast-check'
import { expect, test } from 'vitest'
import { ParameterError } from '../../../../src/errors.ts'
import { SPEED_OF_LIGHT } from '../../../../src/sky/spectral/axis.ts'
import { coverage } from '../../../../src/sky/spectral/data-channels.ts'
import { frameFactor } from '../../../../src/sky/spectral/doppler.ts'
import { resolveAxis } from '../../../../src/sky/spectral/resolve.ts'
import { toVelocity } from '../../../../src/sky/spectral/velocity.ts'
import { parseQuantity } from '../../../../src/units/quantity.ts'
import { selectWindows } from '../../../../src/vis/selection/window.ts'
import { casaAnswers, evenWindow } from '../../../support/frames.ts'

const casa = casaAnswers('axes')
const sets = Object.fromEntries(casa.sets)

const position = (written) =>
  typeof written === 'number'
    ? { kind: 'channel', value: written }
    : written && parseQuantity(written, ['frequency', 'velocity'])

/** The request and the band for tclean's parameters, on one of the simulated sets. */
function question(name, parameters) {
  const { spw = '0', specmode = 'cube', nchan = -1, veltype = 'radio', restfreq = '230.538GHz' } = parameters
  const outframe = specmode === 'cubedata' ? 'TOPO' : (parameters.outframe ?? 'LSRK')
  const { site, direction, windows: stored } = sets[name]
  const factor = (time) => frameFactor('TOPO', outframe, time, site, direction)
  const selected = selectWindows(spw, { windows: stored.map(evenWindow) })
  const windows = selected.map(({ window, channels }) => ({
    window: evenWindow(stored[window]),
    channels,
    firstFactor: factor(stored[selected[0].window].times[0]),
    minFactor: Math.min(...stored[window].times.map(factor)),
    maxFactor: Math.max(...stored[window].times.map(factor)),
  }))
  const [start, width, rest, reffreq] = [parameters.start, parameters.width, restfreq, parameters.reffreq].map(position)
  const request = { specmode, nchan, veltype, outframe, start, width }
  return [{ ...request, restFrequency: rest?.value, reffreq: reffreq?.value }, { windows }]
}

const axisOf = (name, parameters) => resolveAxis(...question(name, parameters))

/** CASA moves these cubes away from the `start` that was asked for. */
const isMoved = ([, { start, width, nchan, veltype }]) =>
  (veltype === 'optical' && start?.endsWith('km/s') && (!nchan || start === '12000km/s' || (!width && nchan === 40))) ||
  (nchan && ['230.5GHz', '230.6GHz'].includes(start))
/** CASA replaces these starts, which are beyond the data, by an end of the band. */
const isBeyond = ([name, { spw, start }]) => name === 'small' && spw === '1' && [70, -2, '231GHz'].includes(start)
/** CASA refuses planes that are narrower than a channel or wider than the band. */
const hasOddWidth = ([, { width }]) => ['0.2km/s', '50MHz', 100].includes(width)

/** CASA makes a blank cube where none of its planes meets the selected data. */
function isBlank([name, parameters, answer]) {
  if (answer === null || parameters.specmode === 'mfs') return false
  const centres = answer.frequencies.map(([, frequency]) => frequency)
  const half = 0.49 * Math.abs(answer.increment)
  const meets = ({ low, high }) => low < Math.max(...centres) + half && high > Math.min(...centres) - half
  return !coverage(question(name, parameters)[1]).some(meets)
}

test("with no rest frequency a cube takes the middle of its band as observed, and a continuum that in the image's frame", () => {
  const { frequencies } = evenWindow(sets.small.windows[0])
  const asked = { restfreq: '', spw: '0:4~9;40~43', outframe: 'BARY' }
  expect(axisOf('small', asked).restFrequency).toBeCloseTo((frequencies[4] + frequencies[43]) / 2, 3)
  const { restFrequency, channels } = axisOf('small', { ...asked, specmode: 'mfs' })
  expect(restFrequency).toBe(channels[0].frequency)
})

test.each(casa.cases.filter(isMoved))('%s %j starts where it was asked to', (name, parameters) => {
  const { channels, restFrequency } = axisOf(name, parameters)
  const { kind, value } = position(parameters.start)
  const { frequency } = channels[0]
  expect(kind === 'velocity' ? toVelocity(frequency, restFrequency, 'optical') : frequency).toBeCloseTo(value, 3)
})

test.each(casa.cases.filter(hasOddWidth))('%s %j is made, though CASA refuses it', (name, parameters, answer) => {
  expect(answer).toBeNull()
  expect(axisOf(name, parameters).channels).toHaveLength(parameters.nchan ?? 1)
})

const others = casa.cases.filter((found) => !isMoved(found) && !hasOddWidth(found))
const isRefused = (found) => found[2] === null || isBeyond(found) || isBlank(found)

test.each(others.filter(isRefused))('%s %j is refused', (name, parameters) => {
  expect(() => axisOf(name, parameters)).toThrow(ParameterError)
})

test.each(others.filter((found) => !isRefused(found)))('%s %j is within 1 m/s of CASA', (name, parameters, answer) => {
  const { channels } = axisOf(name, parameters)
  expect(channels.length).toBe(answer.count)
  for (const [plane, frequency] of answer.frequencies)
    expect(Math.abs(channels[plane].frequency / frequency - 1) * SPEED_OF_LIGHT).toBeLessThan(1)
  // CASA gives a lone plane either sign, and a tabulated axis no true increment.
  if (parameters.veltype === 'optical') return
  const ratio = channels[0].width / answer.increment
  expect(answer.count > 1 ? ratio : Math.abs(ratio)).toBeCloseTo(1, 4)
})

test.each([
  ['velocity', 'radio', (steps) => `${steps * 71_234 - 123_457}e-5km/s`, '0.71234km/s'],
  ['velocity', 'optical', (steps) => `${-steps * 71_234 + 123_457}e-5km/s`, '-0.71234km/s'],
  ['frequency', 'radio', (steps) => `${230_530_000_000_100 + steps * 500_000_300}e-12GHz`, '500.0003kHz'],
  ['channel', 'radio', (steps) => 31 + 3 * steps, 3],
  ['channel', 'radio', (steps) => 31 - 2 * steps, -2],
])('a %s grid (%s) keeps the bits of its planes when it is extended', (_, veltype, startAt, width) => {
  const keepsBits = fc.property(fc.constantFrom('small', 'windows'), fc.nat(10), fc.nat(10), (name, before, after) => {
    const inner = axisOf(name, { start: startAt(0), width, nchan: 7, veltype }).channels
    const outer = axisOf(name, { start: startAt(-before), width, nchan: before + 7 + after, veltype }).channels
    expect(outer.slice(before, before + 7)).toEqual(inner)
  })
  fc.assert(keepsBits, { seed: 1, numRuns: 20 })
})

test.each([
  [
    { start: '500km/s', width: '1km/s', nchan: 10 },
    /499.5km\/s to 509.5km\/s.*cover -15.\d+km\/s to 24.\d+km\/s \(LSRK\)/,
  ],
  [{ start: '231GHz' }, /The data cover 230.518\d+GHz to 230.550\d+GHz/],
  [{ spw: '0:0~9;50~63', start: 20, nchan: 5 }, /outside the selected data/],
  [{ start: '10km/s', restfreq: '' }, /needs a rest frequency/],
  [{ start: 3, width: '1MHz' }, /is a channel but width = '1MHz' is a frequency/],
  [{ start: '230.53GHz', width: '-100GHz', nchan: 5 }, /below zero/],
  [{ start: 64 }, /0~63/],
  [{ width: 0.5 }, /whole number/],
  [{ width: '0km/s' }, /width is 0/],
  [{ nchan: 1e9 }, /1 to 65536/],
  [{ width: '1Hz' }, /limit is 65536/],
])('%j is refused', (parameters, reason) => {
  expect(() => axisOf('small', parameters)).toThrow(reason)
})
