// What a report shows, declared as handles from the values that the graph's run gave.
import { declaredHandles } from '../../graph/calls.ts'
import { type Handle, handlesIn, type Lazy, originOf } from '../../graph/handle.ts'
import { defineTask, taskNameOf } from '../../graph/task.ts'
import type { Listing } from '../../src/look/listing.ts'
import type { CalTable } from '../cal/cal.ts'
import { isCalTable } from '../cal/is-cal-table.ts'
import type { Outcome, SelfcalReport } from '../cal/selfcal-loop.ts'
import { type Figures, figuresOf } from '../image/figures.ts'
import type { Image } from '../image/image.ts'
import { immoments } from '../image/immoments.ts'
import { isPvOutline } from '../image/input.ts'
import { isImage } from '../inspect/content.ts'
import { listobs } from '../look/listobs.ts'
import { imview, plotchannels } from '../plots/imview.ts'
import { isPlot, type Plot } from '../plots/plot.ts'
import { plotcal } from '../plots/plotcal.ts'
import { plotconvergence } from '../plots/plotconvergence.ts'
import { plotspectrum } from '../plots/plotspectrum.ts'
import type { Summary } from '../tclean/summary.ts'
import { cleansAmong } from '../tclean/tclean.ts'
import { imageName, numbered } from '../view/names.ts'
import type { Vis } from '../vis/vis.ts'

export interface Wanted {
  readonly caption: string
  readonly plot: Handle<Plot>
}

export interface Contents {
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

const pictureOf = (caption: string, plot: Handle<Plot>): Wanted => ({ caption, plot })

function picturesOfImage(name: string, handle: Handle<Image>, { planes }: Image): Wanted[] {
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
): { contents: Lazy<Contents>; pictures: Wanted[] } {
  const declared = declaredHandles(targets).filter((handle) => values.has(handle))
  const where = (test: (value: unknown, task: string) => boolean): Handle[] =>
    declared.filter((handle) => test(values.get(handle), taskNameOf(handle)))
  const cubes = cleansAmong(declared)
  const exported = new Map(
    where((_, task) => task === 'exportfits').flatMap((file) => inputsOf(file).map((one) => [one, file])),
  )
  const isWanted = (handle: Handle): boolean => exported.has(handle) || handlesIn(targets).includes(handle)
  const nameOf = (handle: Handle): string => {
    const path = values.get(exported.get(handle) as Handle)
    const { moment } = Object((originOf(handle) as { input?: unknown }).input)
    return typeof path === 'string'
      ? path.replace(/.*[/\\]/, '')
      : (imageName(taskNameOf(handle), { map: moment }) ?? 'image')
  }
  const images = where(isImage).filter(isWanted) as Handle<Image>[]
  const names = numbered(images.map(nameOf))
  const cleans = numbered(cubes.map(() => 'tclean')).map((name, at) => ({ name, summary: cubes[at].summary }))
  const selfcals = where((_, task) => task === 'selfcal').map((handle) => values.get(handle) as Outcome)
  const tables = [
    ...where(isCalTable).map((handle) => values.get(handle) as CalTable),
    ...selfcals.flatMap(({ tables }) => tables),
  ]
  const distinct = [...new Map(tables.map((table) => [table.gains.hash, table])).values()]
  const isSearch = (_: unknown, task: string): boolean => task === 'findContinuum'
  const contents: Lazy<Contents> = {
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
    ...where(isPvOutline)
      .filter(isWanted)
      .map((diagram) => pictureOf(nameOf(diagram), imview(diagram as Handle<Image>))),
    ...where(isPlot).map((plot) => pictureOf(taskNameOf(plot).split('.')[0], plot as Handle<Plot>)),
    ...where(isSearch).map((found) => pictureOf('line-free channels', plotspectrum(found as Handle<Image>))),
    ...cleans.map(({ name, summary }) => pictureOf(`${name}: convergence`, plotconvergence(summary))),
    ...distinct.map((table) => pictureOf('gains', plotcal(table))),
  ]
  return { contents, pictures }
}
