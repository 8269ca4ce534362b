// SVG to PNG with resvg, which is WebAssembly. The font ships with recube, so every machine draws the same pixels.
import { readFileSync } from 'node:fs'
import { initWasm, Resvg } from '@resvg/resvg-wasm'
import { packageFile } from '../package-file.ts'
import { FONT } from './draw.ts'
import { DENSITY } from './draw-panel.ts'

let started: Promise<void> | undefined

export async function rasterise(svg: string): Promise<Uint8Array> {
  started ??= initWasm(readFileSync(packageFile('dist', 'resvg.wasm')))
  await started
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
