// What the page calls a run's images.
import { grouped } from '../../../src/lists.ts'
import { numbered } from '../../../system/numbered.ts'

/** The name to show for an image, from the one that its handle has, such as `tclean.psf` or `immoments[1].error`. */
export const productName = (label: string): string =>
  label
    .replace(/\.tt0$/, '')
    .replace(/^tclean\./, '')
    .replace(/^psf/, 'PSF')
    .replace(/^immoments\[(-?\d+)\]/, 'moment $1')
    .replace(/\.error$/, ' error')

/** Whether a task's image is one that the user knows of, and not a step towards one. */
export const isProduct = (task: string, isInternal = false): boolean =>
  task === 'field' || !(isInternal || task.endsWith('.choose'))

const OWN = ['image', 'pbcor', 'residual', 'model', 'mask', 'PSF']
const rankOf = (name: string): number => (OWN.includes(name) ? OWN.indexOf(name) : OWN.length)

/** Puts each clean's own products first, and numbers those of one clean that have the same name. */
export function inOrder<Item extends { readonly clean: string; readonly name: string }>(
  items: readonly Item[],
): Item[] {
  return grouped(items, ({ clean }) => clean).flatMap((all) =>
    numbered(all.map(({ name }) => name))
      .map((name, at) => ({ ...all[at], name }))
      .sort((a, b) => rankOf(a.name) - rankOf(b.name)),
  )
}
