// A report's HTML.

import type { FoldedGraph } from '../../graph/explain/fold.ts'
import type { Report } from '../../graph/report/report.ts'
import type { SelfcalReport } from '../../src/calibration/selfcal-rounds.ts'
import type { Figures } from '../../src/image/figures.ts'
import { isVelocityUnit } from '../../src/units/pixel-unit.ts'
import type { Listing } from '../../src/vis/look/listing.ts'
import type { ReportContents } from './contents.ts'
import { type HtmlContent, html, page, table } from './html.ts'

/** A picture: its PNG in base 64, or as `fault` the reason why it could not be drawn. */
export interface Picture {
  readonly caption: string
  readonly png?: string
  readonly fault?: string
}

export interface Reported extends ReportContents {
  readonly title: string
  readonly run: Report
  readonly calls: FoldedGraph['nodes']
  readonly pictures: readonly Picture[]
}

const figure = (value: number | null | undefined, unit = ''): string =>
  typeof value === 'number' ? `${Number(value.toPrecision(4))} ${unit}`.trim() : '–'

const beamText = (beam: Figures['beam'] | undefined): string =>
  beam ? `${beam.major.toPrecision(3)}″ × ${beam.minor.toPrecision(3)}″ at ${beam.pa.toFixed(1)}°` : '–'

const section = (title: string, parts: readonly HtmlContent[]): HtmlContent =>
  parts.some(Boolean) && html`<h2>${title}</h2>\n${parts}`

function dataSet({ name, rows, begin, end, observations, antennas, scans, fields, spws }: Listing): HtmlContent {
  const telescopes = [...new Set(observations.map(({ telescope }) => telescope))].join(', ')
  const times = [begin, end].map((time) => time.slice(0, 16).replace('T', ' ')).join(' to ')
  return [
    html`<h3>${name}</h3><p>${telescopes}, ${times} UTC: ${rows} rows, ${scans.length} scans and ${antennas.length} antennas.</p>`,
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
      Peak: ({ peak }) => figure(peak, 'Jy/beam'),
      rms: ({ rms }) => figure(rms && 1000 * rms, 'mJy/beam'),
      Beam: ({ beam }) => beamText(beam),
      Verdict: (round) => round.verdict && `${round.verdict}: ${round.reason}`,
    }),
  ]
}

const pictureOf = ({ caption, png, fault }: Picture): HtmlContent =>
  html`<figure>${png ? html`<img alt="${caption}" src="data:image/png;base64,${png}">` : html`<p>${fault}</p>`}<figcaption>${caption}</figcaption></figure>\n`

type CallNode = FoldedGraph['nodes'][number]

/**
 * Whether `part` only reads the regions of the call `whole`. Such a task appears as a separate call with one parameter.
 */
const isPartOf = (part: CallNode, whole: CallNode): boolean =>
  part.name === whole.name &&
  part.id < whole.id &&
  ['mask', 'region'].includes(Object.keys(part.parameters).join()) &&
  Object.keys(whole.parameters).length > 1

/** The report's HTML. It mentions neither the time nor what was cached, so the same results give the same file. */
export function reportPage({ title, run, calls, listings, images, cleans, selfcals, pictures }: Reported): string {
  const sorted = (texts: readonly string[]): string[] => texts.toSorted()
  return page(title, [
    section(
      'Warnings',
      run.warnings.length > 0
        ? sorted(run.warnings).map((text) => html`<p class="warning">${text}</p>`)
        : [html`<p>None.</p>`],
    ),
    section('Statistics', [
      table(images, {
        Image: ({ name }) => name,
        Pixels: ({ shape }) => shape,
        Peak: ({ figures }) => figure(figures.peak, figures.unit),
        'Noise, from the MAD': ({ figures }) => figure(isVelocityUnit(figures.unit) ? null : figures.rms, figures.unit),
        'Total flux': ({ figures }) => figure(figures.flux, figures.fluxUnit),
        Beam: ({ figures }) => beamText(figures.beam),
      }),
      table(cleans, {
        Clean: ({ name }) => name,
        'Stopped by': ({ summary }) => summary.stopDescription,
        Iterations: ({ summary }) => summary.iterdone,
        'Major cycles': ({ summary }) => summary.nmajordone,
        'Peak residual': ({ summary }) => figure(summary.peakres, 'Jy/beam'),
        'Model, summed over planes': ({ summary }) => figure(summary.modelflux, 'Jy'),
      }),
    ]),
    section('Pictures', [pictures.length > 0 && html`<div class="pictures">${pictures.map(pictureOf)}</div>`]),
    section('Self-calibration', selfcals.map(rounds)),
    section('Data', listings.flat().map(dataSet)),
    section('Parameters', [
      table(Object.entries(run.params), {
        param: ([name]) => name,
        Value: ([, value]) => (typeof value === 'string' ? value : JSON.stringify(value)),
      }),
      table(
        calls.filter((call) => !calls.some((other) => isPartOf(call, other))),
        {
          Task: ({ name }) => name,
          Parameters: ({ parameters }) =>
            Object.entries(parameters)
              .map((entry) => entry.join(': '))
              .join(', '),
        },
      ),
    ]),
    section(
      'Notes',
      sorted(run.notes).map((text) => html`<p>${text}</p>`),
    ),
    section(
      'Files',
      sorted(run.outputs.map(({ path }) => path)).map((path) => html`<div><code>${path}</code></div>`),
    ),
  ])
}
