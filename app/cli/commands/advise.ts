import { formatQuantity } from '../../../src/units/quantity.ts'
import { printable } from '../../../src/vis/look/listing-text.ts'
import type { Advice } from '../../library.ts'
import { answer } from '../exit.ts'
import type { CommonOptions } from '../options.ts'
import { table } from '../summary.ts'
import { computeFor } from './look.ts'

interface AdviseOptions extends CommonOptions {
  readonly nsigma?: string
  readonly efficiency?: string
}

const figure = (value: number | null, unit: string): string =>
  value === null ? 'unknown' : `${Number(value.toPrecision(4))} ${unit}`
const hertz = (value: number, digits = 4): string => formatQuantity(value, 'frequency', digits)
const flux = (rms: number | null | undefined): string => (rms ? `${formatQuantity(rms, 'flux', 3)}/beam` : '-')

function adviceLines(advice: Advice): string[] {
  const { noise, spws } = advice
  const baselines = `${figure(advice.shortestBaseline, 'to')} ${figure(advice.longestBaseline, 'm')}`
  const facts = [
    ['field', printable(advice.field)],
    ['frequency', hertz(advice.frequency, 6)],
    ['antennas', `${advice.antennas}, with baselines of ${baselines}`],
    ['time on source', figure(advice.timeOnSource, 's')],
    ['field of view', figure(advice.fov, 'arcsec')],
    ['resolution', figure(advice.resolution, 'arcsec')],
    ['largest scale', figure(advice.largestScale, 'arcsec')],
  ]
  const noises = [
    ['noise, with natural weighting', 'width', 'from the weights', noise.radiometer ? 'from Tsys' : 'with --tsys'],
    ['continuum', hertz(advice.bandwidth), flux(noise.weights.continuum), flux(noise.radiometer?.continuum)],
    ...spws.map(({ spw, frequency, channelWidth, weights, radiometer }) => [
      `a channel of spw ${spw}, at ${hertz(frequency, 6)}`,
      hertz(channelWidth),
      flux(weights),
      flux(radiometer),
    ]),
  ]
  return [
    ...facts.map(([name, value]) => name.padEnd(16) + value),
    '',
    ...table(noises),
    '',
    `For tclean: cell: '${advice.cell}', imsize: ${advice.imsize}, threshold: '${advice.threshold}'`,
    `For a cube with channels of ${hertz(advice.channelWidth)}: threshold: '${advice.channelThreshold}'`,
  ]
}

/** Text that is no number is passed on as it is, to be refused by name. */
const numberIn = (text?: string): number | undefined =>
  (text?.trim() && !Number.isNaN(Number(text)) ? Number(text) : text) as number | undefined

export async function adviseCommand(vis: string, given: AdviseOptions): Promise<void> {
  const { cache: _, json: __, nsigma, efficiency, ...texts } = given
  const options = { ...texts, nsigma: numberIn(nsigma), efficiency: numberIn(efficiency) }
  const { value, notes, warnings } = await computeFor<Advice>(vis, given, ({ advise }, read) => advise(read, options))
  answer(given, { ...value, notes, warnings }, adviceLines)
}
