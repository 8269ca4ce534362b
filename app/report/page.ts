// A report's HTML.

import { showParameter } from '../../graph/history/lineage.ts'
import type { Report } from '../../graph/report/report.ts'
import type { Image } from '../../nodes/kit/planes/image.ts'
import type { Clean, Cleans } from '../../nodes/tclean/cleans.ts'
import type { SelfcalReport } from '../../src/calibration/selfcal-rounds.ts'
import type { Figures } from '../../src/image/figures.ts'
import { medianBeam } from '../../src/image/overview.ts'
import { grouped } from '../../src/lists.ts'
import { packageFacts } from '../../src/package-file.ts'
import { DENSITY } from '../../src/plots/figure.ts'
import type { Listing } from '../../src/vis/look/listing.ts'
import { isImage } from '../inspect/content.ts'
import { callLink, callTable } from './call-table.ts'
import type { GraphCalls, NumberedCall } from './calls.ts'
import { factsOf, inputsOf, type Measured } from './contents.ts'
import { type HtmlContent, html, page, table } from './html.ts'
import { methodsOf } from './methods.ts'
import { type NamedResult, type PlannedPicture, roundsIn } from './pictures.ts'
import { outcomeOf } from './preparation.ts'
import { beamWords, inWords, levelWords, rounded } from './words.ts'

/** A picture with its PNG, or with `fault`, the reason why it could not be drawn. */
export interface Picture extends Omit<PlannedPicture, 'plot'> {
  readonly png?: Buffer
  readonly fault?: string
}

export interface Reported {
  readonly title: string
  readonly run: Report
  readonly calls: GraphCalls
  readonly cleans: Cleans
  readonly images: readonly NamedResult[]
  readonly measured: Measured
  readonly pictures: readonly Picture[]
}

const figure = (value: number | null | undefined, unit = ''): string =>
  typeof value === 'number' ? `${rounded(value, 4)} ${unit}`.trim() : '–'

const level = (value: number | null | undefined, unit: string): string =>
  typeof value === 'number' ? levelWords(value, unit) : '–'

const beamText = (beam: Figures['beam'] | undefined): string => (beam ? beamWords(beam) : '–')

const shapeOf = ({ header: { geometry }, planes }: Image): string =>
  [geometry.nx, geometry.ny, planes.length].join(' × ')

const source = (call: NumberedCall | undefined): HtmlContent =>
  call && html`<span class="aside">${callLink(call)}</span>`

function dataSet(listing: Listing, source: HtmlContent): HtmlContent {
  const { name, rows, begin, end, observations, antennas, scans, fields, spws } = listing
  const telescopes = [...new Set(observations.map(({ telescope }) => telescope))].join(', ')
  const times = [begin, end].map((time) => time.slice(0, 16).replace('T', ' ')).join(' to ')
  return [
    html`<h3>${name} ${source}</h3><p>${telescopes}, ${times} UTC: ${rows} rows, ${scans.length} scans and ${antennas.length} antennas.</p>`,
    table(fields, {
      Field: ({ id }) => id,
      Name: (field) => field.name,
      Direction: ({ ra, dec, frame }) =>
        ra === null || dec === null ? frame : `${ra.toFixed(6)}°, ${dec.toFixed(6)}° ${frame}`,
      Rows: (field) => field.rows,
    }),
    table(spws, {
      spw: ({ id }) => id,
      Channels: ({ nchan }) => nchan,
      Centre: ({ centreFrequency, frame }) => `${(centreFrequency / 1e9).toFixed(6)} GHz ${frame}`,
      'Channel width': ({ channelWidth }) => figure(channelWidth / 1e6, 'MHz'),
      Correlations: ({ correlations }) => correlations.join(' '),
    }),
  ]
}

function rounds({ reason, before, rounds: all }: SelfcalReport): HtmlContent {
  return [
    html`<p>${reason[0].toUpperCase()}${reason.slice(1)}.</p>`,
    table<Partial<SelfcalReport['rounds'][number]>>([before, ...all], {
      Round: ({ round }) => round ?? 'before',
      Solved: ({ calmode, solint }) => calmode && `${calmode}, ${solint}`,
      'Median SNR': ({ snr }) => figure(snr),
      Flagged: ({ flagged }) => figure(flagged && 100 * flagged, '%'),
      Peak: ({ peak }) => level(peak, 'Jy/beam'),
      rms: ({ rms }) => level(rms, 'Jy/beam'),
      Beam: ({ beam }) => beamText(beam),
      Verdict: (round) => round.verdict && `${round.verdict}: ${round.reason}`,
    }),
  ]
}

/** Where a PNG has its width and height. */
const PNG_SIZE_AT = [16, 20]

/** It is shown at about the size that it was drawn for. A click opens it over the page, which takes no script. */
function pictureOf({ caption, call, png, fault }: Picture, id: string): HtmlContent {
  const label = html`<figcaption>${caption} ${source(call)}</figcaption>`
  if (!png) return html`<figure>${label}<p>${fault}</p></figure>\n`
  const [width, height] = PNG_SIZE_AT.map((at) => png.readUInt32BE(at) / DENSITY)
  const image = html`<img alt="${caption}" src="data:image/png;base64,${png.toString('base64')}">`
  const opens = html`<div popover id="${id}"><button popovertarget="${id}" title="Enlarge, or close">${image}</button></div>`
  return html`<figure style="--width: ${width}; --height: ${height}">${label}<div class="frame">${opens}</div></figure>\n`
}

/** The names of the cleans that each call makes. */
function cleanNames({ calls, cleans }: Reported): Map<NumberedCall, string> {
  const callOf = ({ setup }: Clean): NumberedCall => calls.of(setup) as NumberedCall
  const byCall = grouped(cleans.all, (clean) => callOf(clean).number)
  return new Map(byCall.map((own) => [callOf(own[0]), inWords(own.map(({ name }) => name))]))
}

function statistics({ calls, cleans, images, measured }: Reported): HtmlContent[] {
  const imageRows = images.map((image, at) => ({ ...image, ...measured.images[at] }))
  const cleanRows = cleans.all.flatMap((clean, at) => {
    const summary = measured.summaries[at]
    return summary && calls.resolve(clean.options.niter) ? { ...clean, summary } : []
  })
  return [
    table(imageRows, {
      Image: ({ name }) => name,
      From: ({ handle }) => source(calls.of(handle)),
      Pixels: ({ handle }) => shapeOf(calls.resolve(handle) as Image),
      Peak: ({ figures }) => level(figures.peak, figures.unit),
      Noise: ({ figures, noise }) => level(noise, figures.unit),
      'Total flux': ({ figures }) => level(figures.peak === null ? null : figures.flux, figures.fluxUnit),
      Beam: ({ figures }) => beamText(figures.beam),
    }),
    table(cleanRows, {
      Clean: ({ name }) => name,
      From: ({ setup }) => source(calls.of(setup)),
      'Stopped by': ({ summary }) => summary.stopDescription,
      Iterations: ({ summary }) => summary.iterdone,
      'Major cycles': ({ summary }) => summary.nmajordone,
      'Peak residual': ({ summary }) => level(summary.peakres, 'Jy/beam'),
      'Model, summed over planes': ({ summary }) => level(summary.modelflux, 'Jy'),
    }),
  ]
}

function results(reported: Reported): HtmlContent[] {
  const { calls, cleans, pictures } = reported
  const names = cleanNames(reported)
  return calls.all.map((call) => {
    const own = pictures.filter(({ owner }) => owner === call)
    const tried = call.name === 'selfcal' && rounds(outcomeOf(calls, call).report)
    const round = names.has(call) ? roundsIn(calls, cleans, call.inputs) : 0
    const heading = names.has(call)
      ? [names.get(call), round > 0 && `, after round ${round}`, ' ', source(call)]
      : callLink(call)
    const figures = own.map((picture, at) => pictureOf(picture, `picture-${call.number}-${at + 1}`))
    return (tried || own.length > 0) && html`<h3>${heading}</h3>\n${tried}<div class="pictures">${figures}</div>\n`
  })
}

function data({ calls, measured }: Reported): HtmlContent[] {
  const inputs = inputsOf(calls)
  const images = inputs.filter((input) => isImage(calls.resolve(input)))
  const rows = images.map((handle) => ({
    call: calls.of(handle) as NumberedCall,
    image: calls.resolve(handle) as Image,
  }))
  return [
    ...inputs.flatMap((input, at) =>
      [measured.listings[at]].flat().map((one) => dataSet(one, source(calls.of(input)))),
    ),
    table(rows, {
      Image: ({ call }) => [String(calls.resolve(call.inputs[0])), ' ', source(call)],
      Object: ({ image }) => image.header.observation.object,
      Pixels: ({ image }) => shapeOf(image),
      Unit: ({ image }) => image.header.unit,
      Beam: ({ image }) => beamText(medianBeam(image.beams)),
    }),
  ]
}

/** The report's HTML. It mentions neither the time nor what was cached, so the same results give the same file. */
export function reportPage(reported: Reported): string {
  const { title, run, calls, cleans, measured } = reported
  const warnings = run.warnings.toSorted().map((text) => html`<p class="warning">${text}</p>`)
  const paths = run.outputs.map(({ path }) => path).toSorted()
  const methods = methodsOf(factsOf(calls, cleans, measured), packageFacts().version)
  return page(title, {
    Warnings: warnings.length > 0 ? warnings : [html`<p>None.</p>`],
    Statistics: statistics(reported),
    Results: results(reported),
    Data: data(reported),
    Parameters: [
      table(Object.entries(run.params), {
        param: ([name]) => name,
        Value: ([, value]) => showParameter(value),
      }),
      callTable(calls, cleanNames(reported)),
    ],
    Notes: run.notes.toSorted().map((text) => html`<p>${text}</p>`),
    Files: paths.map((path) => html`<div><code>${path}</code></div>`),
    Methods: methods.map(({ name, text }) => html`<p class="prose"><b>${name}.</b> ${text}</p>\n`),
  })
}
