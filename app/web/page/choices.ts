// What one tab has chosen to look at. With the server's state, it decides all that the tab shows.
import type { Pair } from '../../../src/image/regions/raster.ts'
import type { DrawnRegion } from '../../../src/image/regions/write-crtf.ts'
import type { Colormap } from '../../../src/plots/colours.ts'
import type { ColourStretch } from '../../../src/plots/stretch.ts'
import { isVelocityUnit } from '../../../src/units/pixel-unit.ts'
import { type CleanEntry, NO_CLEAN, type PanZoom, type Product, type RunDisplay } from '../protocol.ts'
import { WHOLE } from '../viewport.ts'

export type Tool = 'look' | DrawnRegion['kind']

export interface Colours {
  readonly colormap: Colormap
  readonly stretch: ColourStretch
  readonly scope: 'all channels' | 'this channel' | 'fixed'
  /** For the scope 'fixed'. */
  readonly range?: Pair
}

/** An image that was opened from the Graph screen and is no product, so that no later run replaces it. */
export interface Opened {
  readonly clean: string
  readonly name: string
  readonly id: string
  readonly planes: number
  /** Of one plane of a cube. */
  readonly frequency?: number
  /** The `runName` of the run that it was opened in. */
  readonly run: string
}

export interface Choices {
  readonly tab: 'Image' | 'Graph'
  /** The run that is browsed, where there is no graph. By default, the latest. */
  readonly run?: string
  readonly clean?: string
  readonly product?: string
  readonly opened?: Opened
  /** By clean, in Hz. */
  readonly frequencies: Readonly<Record<string, number>>
  readonly isSideBySide: boolean
  readonly view: PanZoom
  /** By `productKey`. */
  readonly colours: Readonly<Record<string, Colours>>
  /** The id of the run to blink with, and the `productKey` of the image to draw contours of. '' for none. */
  readonly blink: string
  readonly contoured: string
  readonly levels: string
  readonly showsMask: boolean
  readonly tool: Tool
  readonly purpose: 'mask' | 'erase' | 'measure'
  /** Of a clean that has several mask files. */
  readonly file?: string
  readonly reach: 'this channel' | 'a range' | 'all channels'
  readonly range: string
  /** What the spectrum is of: a region, as CRTF, or else a pixel. */
  readonly measured?: string
  readonly probe?: Pair
}

export type Choose = (change: Partial<Choices>) => void

export const FIRST_CHOICES: Omit<Choices, 'tab'> = {
  frequencies: {},
  isSideBySide: false,
  view: WHOLE,
  colours: {},
  blink: '',
  contoured: '',
  levels: '20%, 50%, 80%',
  showsMask: true,
  tool: 'look',
  purpose: 'mask',
  reach: 'this channel',
  range: '',
}

/** The choices, as far as the run on show has what they name. */
export interface Selection {
  readonly cleans: readonly CleanEntry[]
  readonly clean?: CleanEntry
  readonly product?: Product
  /** The product, or the three that are side by side. */
  readonly panels: readonly Product[]
  /** The clean's restored image, whose channels its masks have. */
  readonly cube?: Product
  /** The cube whose channels the slider has: the product, or for a map, its clean's. */
  readonly along?: Product
  readonly frequency?: number
  /** True if the product is one plane of a cube, so that no other channel can be chosen. */
  readonly isPinned: boolean
  /** The mask file that shapes go to. */
  readonly file?: string
}

export const productKey = (clean: string, product: string): string => JSON.stringify([clean, product])

export const productIn = (clean: CleanEntry | undefined, name: string | undefined): Product | undefined =>
  clean?.products.find((product) => product.name === name)

export const idsOf = ({ images }: Product): string[] => images.map(({ id }) => id)

/** The latest image that has all its planes. */
export const wholeOf = (product?: Product) => product?.images.find(({ isPartial }) => !isPartial)

export const diverges = ({ name, images }: Product): boolean =>
  isVelocityUnit(images[0].unit) && !/^moment 2| error/.test(name)

export const coloursOf = ({ colours }: Choices, clean: string, product: Product): Colours =>
  colours[productKey(clean, product.name)] ?? {
    colormap: diverges(product) ? 'blue-red' : 'inferno',
    stretch: product.name === 'model' ? 'sqrt' : 'linear',
    scope: 'all channels',
  }

/** @param runName Tells the run on show from any other. */
export function selectionOf({ cleans: all, serial }: RunDisplay, runName: string, choices: Choices): Selection {
  const { opened } = choices
  const withOpened = (clean: CleanEntry): CleanEntry => {
    if (opened?.clean !== clean.name) return clean
    const image = { id: opened.id, run: opened.run === runName ? serial : -1, planes: opened.planes, unit: '' }
    return { ...clean, products: [...clean.products, { name: opened.name, files: [], images: [image] }] }
  }
  // A clean of the graph is listed while it waits for its first image.
  const cleans = all
    .map(withOpened)
    .filter(({ name, products }) => products.length > 0 || (serial > 0 && name !== NO_CLEAN))
  const clean = cleans.find(({ name }) => name === choices.clean) ?? cleans.at(-1)
  const product = productIn(clean, choices.product) ?? clean?.products[0]
  const cube = productIn(clean, 'image')
  const [residual, model] = ['residual', 'model'].map((name) => productIn(clean, name))
  const first = product === residual || product === model ? cube : product
  const three = choices.isSideBySide && first && residual && model ? [first, residual, model] : undefined
  const pinned = opened && product?.images[0].id === opened.id ? opened.frequency : undefined
  return {
    cleans,
    clean,
    product,
    panels: three ?? (product ? [product] : []),
    cube,
    along: [product, cube].find((one) => one && one.images[0].planes > 1),
    frequency:
      pinned ?? (clean && Object.hasOwn(choices.frequencies, clean.name) ? choices.frequencies[clean.name] : undefined),
    isPinned: pinned !== undefined,
    file: clean?.masks.find((name) => name === choices.file) ?? clean?.masks[0],
  }
}
