// What a report shows, declared as handles from the values that the graph's run gave.

import { declaredHandles, type Handle, handlesIn, type Lazy, originOf } from '../../graph/core/handle.ts'
import { defineTask, taskNameOf } from '../../graph/define-task.ts'
import { type CalTable, isCalTable } from '../../nodes/cal/cal-table.ts'
import type { SelfcalOutcome } from '../../nodes/cal/selfcal.ts'
import { immoments } from '../../nodes/image/immoments.ts'
import type { Vis } from '../../nodes/kit/blocks/vis.ts'
import { figuresOf } from '../../nodes/kit/planes/figures.ts'
import type { Image } from '../../nodes/kit/planes/image.ts'
import { hasPvHeader } from '../../nodes/kit/planes/input.ts'
import { listobs } from '../../nodes/look/listobs.ts'
import { imview } from '../../nodes/plot/imview.ts'
import { isPlot, type Plot } from '../../nodes/plot/plot-task.ts'
import { plotcal } from '../../nodes/plot/plotcal.ts'
import { plotchannels } from '../../nodes/plot/plotchannels.ts'
import { plotconvergence } from '../../nodes/plot/plotconvergence.ts'
import { plotspectrum } from '../../nodes/plot/plotspectrum.ts'
import { cleansOf } from '../../nodes/tclean/cleans.ts'
import type { SelfcalReport } from '../../src/calibration/selfcal-rounds.ts'
import type { Figures } from '../../src/image/figures.ts'
import type { Summary } from '../../src/imaging/clean/summary.ts'
import type { Listing } from '../../src/vis/look/listing.ts'
import { numbered } from '../../system/numbered.ts'
import { isImage } from '../inspect/content.ts'
import { productName } from '../web/graph/names.ts'

export interface PlannedPicture {
  readonly caption: string
  readonly plot: Handle<Plot>
}

export interface ReportContents {
  readonly listings: readonly (Listing | Listing[])[]
  readonly images: readonly { name: string; shape: string; figures: Figures }[]
  readonly cleans: readonly { name: string; summary: Summary }[]
  readonly selfcals: readonly SelfcalReport[]
}

const measure = defineTask({
  name: 'report.figures',
  version: 2,
  run: (image: Image, _, { work }): Figures => figuresOf(work, image),
})

const inputsOf = (handle: Handle): Handle[] => handlesIn((originOf(handle) as { input?: unknown }).input)

const pictureOf = (caption: string, plot: Handle<Plot>): PlannedPicture => ({ caption, plot })

function picturesOfImage(name: string, handle: Handle<Image>, { planes }: Image): PlannedPicture[] {
  if (planes.length === 1) return [pictureOf(name, imview(handle))]
  const peaks = immoments(handle, { moments: [8] })[8]
  return [
    pictureOf(`${name}: moment 8, from -0.1 of the peak to the peak`, imview(peaks, { range: ['-10%', '100%'] })),
    pictureOf(`${name}: channel maps`, plotchannels(handle)),
    pictureOf(`${name}: spectrum of the whole image`, plotspectrum(handle)),
  ]
}

/** The images are those that the graph exports, or names as its targets. */
export function contentsOf(
  targets: unknown,
  values: ReadonlyMap<Handle, unknown>,
): { contents: Lazy<ReportContents>; pictures: PlannedPicture[] } {
  const declared = declaredHandles(targets).filter((handle) => values.has(handle))
  const where = (test: (value: unknown, task: string) => boolean): Handle[] =>
    declared.filter((handle) => test(values.get(handle), taskNameOf(handle)))
  const exported = new Map(
    where((_, task) => task === 'exportfits').flatMap((file) => inputsOf(file).map((one) => [one, file])),
  )
  const isWanted = (handle: Handle): boolean => exported.has(handle) || handlesIn(targets).includes(handle)
  const nameOf = (handle: Handle): string => {
    const path = values.get(exported.get(handle) as Handle)
    const { moment } = Object((originOf(handle) as { input?: unknown }).input)
    return typeof path === 'string'
      ? path.replace(/.*[/\\]/, '')
      : productName(moment === undefined ? taskNameOf(handle) : `immoments[${moment}]`)
  }
  const images = where(isImage).filter(isWanted) as Handle<Image>[]
  const names = numbered(images.map(nameOf))
  const cleans = cleansOf(targets, new Map())
    .all.filter(({ isCleaned }) => isCleaned)
    .map(({ name, cube }) => ({ name, summary: cube.summary }))
  const selfcals = where((_, task) => task === 'selfcal').map((handle) => values.get(handle) as SelfcalOutcome)
  const tables = [
    ...where(isCalTable).map((handle) => values.get(handle) as CalTable),
    ...selfcals.flatMap(({ tables }) => tables),
  ]
  const distinct = [...new Map(tables.map((table) => [table.gains.hash, table])).values()]
  const isSearch = (_: unknown, task: string): boolean => task === 'findContinuum'
  const contents: Lazy<ReportContents> = {
    listings: where((_, task) => task === 'readVis' || task === 'simulate').map((vis) => listobs(vis as Handle<Vis>)),
    images: images.map((handle, at) => {
      const { header, planes } = values.get(handle) as Image
      return {
        name: names[at],
        shape: [header.geometry.nx, header.geometry.ny, planes.length].join(' × '),
        figures: measure(handle),
      }
    }),
    cleans,
    selfcals: selfcals.map(({ report }) => report),
  }
  const pictures = [
    ...images.flatMap((handle, at) => picturesOfImage(names[at], handle, values.get(handle) as Image)),
    ...where(hasPvHeader)
      .filter(isWanted)
      .map((diagram) => pictureOf(nameOf(diagram), imview(diagram as Handle<Image>))),
    ...where(isPlot).map((plot) => pictureOf(taskNameOf(plot).split('.')[0], plot as Handle<Plot>)),
    ...where(isSearch).map((found) => pictureOf('line-free channels', plotspectrum(found as Handle<Image>))),
    ...cleans.map(({ name, summary }) => pictureOf(`${name}: convergence`, plotconvergence(summary))),
    ...distinct.map((table) => pictureOf('gains', plotcal(table))),
  ]
  return { contents, pictures }
}
