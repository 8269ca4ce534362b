// The first graph for a file: its target's continuum, and a coarse cube in which to look for lines.

import { DataError } from '../../errors.ts'
import { intensityHands } from '../../imaging/regrid/regrid-chunk.ts'
import { distinct } from '../../lists.ts'
import { siteOf } from '../../sky/sites.ts'
import { frameFactor } from '../../sky/spectral/doppler.ts'
import { formatQuantity } from '../../units/quantity.ts'
import { directionAt } from '../field-direction.ts'
import type { VisMeta } from '../meta.ts'
import { selectFields } from '../selection/field.ts'
import { type CoveredWindow, coverageOf, deepestPointing, type UvCoverage } from './coverage.ts'
import { printable } from './listing-text.ts'
import type { Observed, Portion } from './observed.ts'
import { scalesOf } from './scales.ts'
import { inScienceWindows, onTarget } from './science.ts'

/** Limits that keep the first run's files to tens of megabytes. */
const MAX_PIXELS = 512
const MAX_PLANES = 64
/** With fewer channels there is no spectrum to look at. */
const FEWEST_CHANNELS = 8

/** Any text as a string literal that stays on its line. */
const literal = (text: string): string => `'${printable(text.replace(/[\\']/g, '\\$&'))}'`

const figure = (value: number): number => Number(value.toPrecision(3))

/** The fields' name if that is simple and selects just these, and else their ids. */
function fieldTerm(ids: readonly number[], meta: VisMeta): string {
  const { name } = meta.fields[ids[0]]
  return /^[A-Za-z][\w+.-]*$/.test(name) && selectFields(name, meta).join() === ids.join() ? name : ids.join()
}

/** The rows that the graph images. */
function targetOf(set: Observed): { chosen: Observed; pointings: number } {
  const { meta } = set
  const science = inScienceWindows(onTarget(set.portions, meta), meta)
  const portions = science.filter(({ polarization }) => intensityHands(meta.polarizations[polarization]))
  if (portions.length === 0 || !set.columns.some((column) => column !== 'model')) {
    throw new DataError(
      `${set.name} has nothing to image: that needs DATA or CORRECTED_DATA, with XX, YY, RR, LL or I in a science ` +
        'window. recube listobs shows what it has.',
    )
  }
  const fixed = portions.filter(({ field }) => !meta.fields[field].moves)
  if (fixed.length === 0) {
    throw new DataError(
      `The targets of ${set.name} move, so there is no first graph for them. Give tclean phasecenter: 'TRACKFIELD'.`,
    )
  }
  const { sets, pointings } = deepestPointing([{ ...set, portions: fixed }])
  return { chosen: sets[0], pointings }
}

/**
 * The cube's axis, in LSRK frequencies: channel numbers would count from the lowest of several executions' windows,
 * and give blank planes. A plane is left off each end, where the Earth's motion takes some of the data away.
 */
function axisLines({ meta, portions }: Observed, { spw, nchan, low, high }: CoveredWindow): string[] {
  const portion = portions.find(({ window }) => window === spw) as Portion
  const { frame } = meta.windows[spw]
  const [time] = portion.details().time
  const isFixed = frame === 'REST' || frame === 'Undefined'
  const factor = isFixed
    ? 1
    : frameFactor(frame, 'LSRK', time, siteOf(meta), directionAt(meta.fields[portion.field], time))
  const channels = Math.ceil(nchan / MAX_PLANES)
  const width = (factor * channels * (high - low)) / nchan
  return [
    `  start: param('start', '${formatQuantity(factor * low + 1.5 * width, 'frequency')}'),`,
    `  width: param('width', '${formatQuantity(width, 'frequency', 6)}'), // ${channels} of the ${nchan} channels`,
    `  nchan: param('nchan', ${Math.floor(nchan / channels) - 2}),`,
  ]
}

function cubeLines(set: Observed, { windows }: UvCoverage, stem: string): { body: string[]; target: string[] } {
  const finest = windows.reduce((best, other) => (other.nchan > best.nchan ? other : best))
  if (finest.nchan < FEWEST_CHANNELS) return { body: [], target: [] }
  const alike = windows.filter(
    ({ nchan, low, high }) => nchan === finest.nchan && low < finest.centre && finest.centre < high,
  )
  const spws = alike.map((window) => windows.indexOf(window))
  const edge = Math.ceil(finest.nchan / 5)
  const fitspw = spws.map((spw) => `${spw}:0~${edge - 1};${finest.nchan - edge}~${finest.nchan - 1}`).join()
  const body = [
    `// A dirty cube at ${Number((finest.centre / 1e9).toPrecision(6))} GHz, in which to look for lines. It still holds the continuum.`,
    '// To take that out, import uvcontsub, and with channels that have no line write:',
    `//   const line = uvcontsub(target, { spw: '${spws.join()}', fitspw: '${fitspw}' })`,
    `const line = split(target, { spw: '${spws.join()}' })`,
    'const cube = tclean(line, {',
    '  ...imaging,',
    "  specmode: 'cube',",
    ...axisLines(set, finest),
    '})',
    '',
  ]
  return { body, target: [`  exportfits(cube.image, { fitsimage: '${stem}.cube.fits' }),`] }
}

/** @param path The file as the graph is to name it. */
export function starterGraph(set: Observed, path: string): string {
  const { meta } = set
  const { chosen, pointings } = targetOf(set)
  const coverage = coverageOf([chosen])
  const { fov, resolution, cell, imsize } = scalesOf(coverage)
  const fields = distinct(chosen.portions.map(({ field }) => field))
  const ids = coverage.windows.map(({ spw }) => spw)
  // The same field may have been used for pointing or for the system temperature.
  const isMixed = set.portions.some(
    (portion) => fields.includes(portion.field) && ids.includes(portion.window) && !chosen.portions.includes(portion),
  )
  const selection = `field: '${fieldTerm(fields, meta)}', spw: '${ids.join()}'${isMixed ? ", intent: 'OBSERVE_TARGET*'" : ''}`
  const stem =
    coverage.field
      .replace(/[^\w+.-]+/g, '_')
      .replace(/^[_.-]+|[_.]+$/g, '')
      .slice(0, 60) || 'target'
  const cube = cubeLines(chosen, coverage, stem)
  const view = fov === null ? '' : ` and the field of view ${figure(fov)} arcsec`
  return [
    `// A first look at ${literal(set.name)}. Run it with: recube run FILE, and change a param with --set niter=0`,
    "import { advise, exportfits, param, readVis, split, tclean } from 'recube'",
    '',
    `// The field ${literal(coverage.field)}${pointings > 1 ? `, the deepest of ${pointings} pointings` : ''}. recube listobs shows what else there is.`,
    `const vis = readVis(${literal(path)})`,
    `const target = split(vis, { ${selection} }) // numbers the windows from 0`,
    '',
    `// The resolution is about ${figure(resolution)} arcsec${view}.`,
    'const imaging = {',
    `  cell: param('cell', '${cell}'),`,
    `  imsize: param('imsize', ${Math.min(imsize, MAX_PIXELS)}),${imsize > MAX_PIXELS ? ` // only the middle: recube advise gives ${imsize}` : ''}`,
    "  weighting: 'briggs',",
    "  robust: param('robust', 0.5),",
    '}',
    '',
    '// All channels in one image, lines included. The threshold is 3 times the noise that the weights give:',
    "// if they are not calibrated, write your own, such as '1mJy'.",
    'const continuum = tclean(target, {',
    '  ...imaging,',
    "  niter: param('niter', 100_000),",
    '  threshold: advise(target).threshold,',
    '})',
    '',
    ...cube.body,
    'export default [',
    `  exportfits(continuum.image, { fitsimage: '${stem}.continuum.fits' }),`,
    `  exportfits(continuum.psf, { fitsimage: '${stem}.psf.fits' }),`,
    ...cube.target,
    ']',
    '',
  ].join('\n')
}
