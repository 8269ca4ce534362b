// SVG to PNG with resvg, which is WebAssembly. The font ships with recube, so every machine draws the same pixels.
import { readFileSync } from 'node:fs'
import { initWasm, Resvg } from '@resvg/resvg-wasm'
import { packageFile } from '../package-file.ts'
import { FONT } from './draw.ts'
import { DENSITY } from './figure.ts'

let started: Promise<void> | undefined

/** Starts resvg, and gives the function that draws. */
export async function rasteriser(): Promise<typeof rasterise> {
  started ??= initWasm(readFileSync(packageFile('dist', 'resvg.wasm')))
  await started
  return rasterise
}

function rasterise(svg: string): Uint8Array {
  const font = { fontBuffers: [readFileSync(packageFile('dist', 'DejaVuSans.ttf'))], defaultFontFamily: FONT }
  const drawing = new Resvg(svg, { font, fitTo: { mode: 'zoom', value: DENSITY } })
  const image = drawing.render()
  try {
    return image.asPng()
  } finally {
    image.free()
    drawing.free()
  }
}
