// Tells the server how a run is going: of its tasks a few times a second, and of each image as soon as it can be read.
import type { History } from '../../../graph/history/history.ts'
import type { RunEvent } from '../../../graph/report/report.ts'
import type { Observer } from '../../../graph/run.ts'
import type { Vis } from '../../../nodes/kit/blocks/vis.ts'
import type { Image } from '../../../nodes/kit/planes/image.ts'
import { isImage } from '../../inspect/content.ts'
import type { ProgressRow } from '../protocol.ts'
import type { RunnerMessage, TaskPlaces } from '../server/messages.ts'
import type { Declaration } from './declared.ts'
import { productName } from './names.ts'
import type { RunOrder } from './order.ts'

const REPORT_MILLISECONDS = 150

export function follow(
  { cleans, products }: Declaration,
  order: RunOrder,
  tell: (message: RunnerMessage) => void,
): { observer: Observer; onEvent(event: RunEvent): void } {
  const [running, bars] = [new Set<string>(), new Map<number, ProgressRow>()]
  const productOf = new Map(products.flatMap((product) => product.handles.map((handle) => [handle, product])))
  const places: Record<string, TaskPlaces[string]> = {}
  let history: History | undefined
  let timer: NodeJS.Timeout | undefined
  const report = (): void => {
    clearTimeout(timer)
    timer = undefined
    const tasks = history?.entries.map(({ record }) => record) ?? []
    const progress = [...bars.values()].filter(({ done, total }) => done < total)
    tell({ type: 'tasks', tasks, places, running: [...running], progress })
  }
  const reportSoon = (): void => {
    timer ??= setTimeout(report, REPORT_MILLISECONDS)
  }
  const observer: Observer = {
    began(key, its) {
      history = its
      running.add(key)
      reportSoon()
    },
    ended(key, handle, value) {
      running.delete(key)
      const [early, product] = [order.early.get(handle), productOf.get(handle)]
      if (early) {
        const images = Object.entries(value as Record<string, Image>).map(([name, one]) => [productName(name), one])
        tell({ type: 'plane', ...early, images: Object.fromEntries(images) })
      }
      if (product && isImage(value)) {
        places[key] = { clean: product.clean, product: product.name }
        tell({ type: 'image', clean: product.clean, product: product.name, key, image: value })
      }
      for (const { name: clean, fit, cleaned } of cleans) {
        if (handle === fit?.vis) tell({ type: 'fit', clean, vis: value as Vis })
        if (handle !== cleaned) continue
        // The server finds the clean's threshold among the tasks.
        report()
        tell({ type: 'cleaned', clean, key })
      }
      reportSoon()
    },
  }
  const onEvent = (event: RunEvent): void => {
    if (event.type === 'progress') bars.set(event.id, { label: event.label, done: event.done, total: event.total })
    if (event.type === 'end') report()
    else reportSoon()
  }
  return { observer, onEvent }
}
