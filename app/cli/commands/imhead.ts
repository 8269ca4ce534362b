// A header is read without the engine or a cache, which would take longer to load than the file does.
import { randomUUID } from 'node:crypto'
import { rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { ParameterError } from '../../../src/errors.ts'
import { type Described, keywordIn, keywordOf, keywordsOf, summaryOf } from '../../../src/image/describe.ts'
import { EXTREME_KEYS, type Extremes, extremesOf } from '../../../src/image/describe-axes.ts'
import { summaryLines } from '../../../src/image/describe-text.ts'
import type { ImageFile } from '../../../src/image/files/image-file.ts'
import { openImage } from '../../../src/image/files/open.ts'
import { floats, scoped } from '../../../src/kernels/heap.ts'
import { printable } from '../../../src/vis/look/listing-text.ts'
import { answer } from '../exit.ts'
import { type CommonOptions, cacheOption } from '../options.ts'
import { pathOf } from './look.ts'

interface ImheadFlags extends CommonOptions {
  readonly mode?: string
  readonly hdkey?: string
  readonly stokes?: string
}

function modeOf({ mode: typed, hdkey }: ImheadFlags): string {
  const mode = typed?.trim().toLowerCase() ?? (hdkey === undefined ? 'summary' : 'get')
  if (!['summary', 'list', 'get'].includes(mode)) {
    throw new ParameterError(
      `--mode is '${typed}'. It must be summary, list or get. recube never writes to its input: to change a keyword, use imhead in a graph.`,
    )
  }
  if ((mode === 'get') !== (hdkey !== undefined)) {
    throw new ParameterError('--mode get and --hdkey go together. Write it like --mode get --hdkey bunit.')
  }
  return mode
}

const note = (text: string): void => void process.stderr.write(`note: ${printable(text)}\n`)

function describe(file: ImageFile, path: string, wanted?: string): { image: Described; stokes: number } {
  const assumed: string[] = []
  const { header, stokes: names, beams } = file.contents({}, (text) => assumed.push(text))
  const found = names.findIndex((name) => name.toUpperCase() === (wanted ?? 'I').trim().toUpperCase())
  if (found < 0 && wanted !== undefined) {
    throw new ParameterError(`--stokes is '${wanted}', and ${path} holds ${names.join(', ')}. Choose one of those.`)
  }
  const stokes = Math.max(found, 0)
  for (const sentence of assumed) note(`${path} ${sentence}`)
  if (wanted === undefined && names.length > 1) {
    note(`${path} has the Stokes planes ${names.join(', ')}. This is ${names[stokes]}; choose another with --stokes.`)
  }
  return { image: { header: { ...header, stokes: names[stokes] }, beams: beams?.[stokes] }, stokes }
}

function readExtremes(file: ImageFile, { header }: Described, stokes: number): (Extremes | null)[] {
  return scoped(() => {
    const pixels = floats(header.geometry.nx * header.geometry.ny)
    return header.spectral.channels.map((_, channel) => {
      file.read(channel, stokes, pixels)
      return extremesOf(pixels)
    })
  })
}

const keywordLines = (keywords: object): string[] =>
  Object.entries(keywords).map(([key, value]) => printable(`${key}: ${JSON.stringify(value)}`))

export function imheadCommand(typed: string, given: ImheadFlags): void {
  const [path, mode, key] = [pathOf('IMAGE', typed), modeOf(given), keywordOf(given.hdkey ?? '')]
  // This folder is made only if a gzipped file has to be unpacked.
  const scratch = join(cacheOption(given) ?? tmpdir(), `recube-${randomUUID()}`)
  let file: ImageFile | undefined
  try {
    file = openImage(path, scratch, 'imhead')
    const { image, stokes } = describe(file, path, given.stokes)
    const extremes = mode === 'list' || EXTREME_KEYS.includes(key) ? readExtremes(file, image, stokes) : undefined
    if (mode === 'summary') answer(given, summaryOf(image), () => summaryLines(image))
    else if (mode === 'list') answer(given, keywordsOf(image, extremes), keywordLines)
    else answer(given, { [String(given.hdkey).trim().toLowerCase()]: keywordIn(image, key, extremes) }, keywordLines)
  } finally {
    file?.close()
    rmSync(scratch, { recursive: true, force: true })
  }
}
