// Colour maps and the colours of series. The page shares this file, so it needs nothing of Node's.
import {
  interpolateCividis,
  interpolateInferno,
  interpolateMagma,
  interpolatePlasma,
  interpolateRdBu,
  interpolateTurbo,
  interpolateViridis,
} from 'd3-scale-chromatic'

const grey = (share: number): string =>
  `rgb(${Array(3)
    .fill(Math.round(255 * share))
    .join(', ')})`

const MAPS = {
  inferno: interpolateInferno,
  magma: interpolateMagma,
  plasma: interpolatePlasma,
  viridis: interpolateViridis,
  cividis: interpolateCividis,
  turbo: interpolateTurbo,
  grey,
  'grey-reversed': (share: number): string => grey(1 - share),
  'blue-red': (share: number): string => interpolateRdBu(1 - share),
}

export type Colormap = keyof typeof MAPS
export const COLORMAPS = Object.keys(MAPS) as readonly Colormap[]

export const isLight = (colormap: Colormap): boolean => colormap === 'blue-red' || colormap === 'grey-reversed'

/** A pixel's level runs from 0 to TOP_LEVEL, and a blank has BLANK_LEVEL. */
export const TOP_LEVEL = 254
export const BLANK_LEVEL = 255

/** Of `#rrggbb` or `rgb(r, g, b)`. */
export function channelsOf(colour: string): number[] {
  if (!colour.startsWith('#')) return (colour.match(/\d+/g) as string[]).map(Number)
  return [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16))
}

/** Red, green, blue and opacity for each level, with the rows turned over. Blanks are transparent. */
export function colourise(levels: Uint8Array, nx: number, colormap: Colormap): Uint8ClampedArray<ArrayBuffer> {
  const table = new Uint8Array(4 * 256)
  for (let level = 0; level <= TOP_LEVEL; level++) {
    table.set([...channelsOf(MAPS[colormap](level / TOP_LEVEL)), 255], 4 * level)
  }
  const [colours, pixels] = [new Uint32Array(table.buffer), new Uint32Array(levels.length)]
  for (let row = 0; row < levels.length; row += nx) {
    const to = levels.length - nx - row
    for (let x = 0; x < nx; x++) pixels[to + x] = colours[levels[row + x]]
  }
  return new Uint8ClampedArray(pixels.buffer)
}

/** After Okabe and Ito's colours, which the colour-blind can tell apart. */
const SERIES = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#7f5f00', '#555555', '#9467bd']

export const seriesColour = (index: number, count: number): string =>
  count <= SERIES.length ? SERIES[index] : interpolateTurbo(0.05 + (0.9 * index) / (count - 1))

export const INK = '#1a1a1a'
export const FAINT = '#8c8c8c'
export const FAILED = '#d7191c'
export const SHADE = '#cfe8cf'
export const ERROR_BAND = '#c6dbef'
