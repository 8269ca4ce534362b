// What the commands share that run one task on an image file.
import { existsSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { ParameterError } from '../../../src/errors.ts'
import { type Handle, type Image, readImage, run } from '../../library.ts'
import { fail, Interrupted } from '../exit.ts'
import { type CommonOptions, cacheOption } from '../options.ts'
import { pathOf } from './look.ts'

export type ImageOptions = CommonOptions & { readonly stokes?: string; readonly mask?: string }

export function numberOf(name: string, typed?: string): number | undefined {
  if (typed === undefined) return undefined
  if (typed.trim() !== '' && Number.isFinite(Number(typed))) return Number(typed)
  throw new ParameterError(`--${name} is '${typed}'. It must be a number, such as 3.`)
}

/** A cache that goes when the process does. */
function passingCache(): string {
  const folder = mkdtempSync(join(tmpdir(), 'recube-image-'))
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }))
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.once(signal, () => fail(Object.assign(new Interrupted(signal), { message: 'Stopped.' })))
  }
  return folder
}

export const imageOf = (path: string, { stokes }: ImageOptions): Handle<Image> =>
  readImage(pathOf('IMAGE', path), { stokes })

/** The image in a file, or else the text as it was typed. */
export function imageOrText(option: string, typed?: string): Handle<Image> | string | undefined {
  const path = typed && pathOf(option, typed)
  return path && existsSync(path) ? readImage(path) : typed
}

/** The options that are the task's parameters. */
export function parametersOf({ cache: _, json: __, stokes: ___, mask, ...rest }: ImageOptions): object {
  return { ...rest, mask: imageOrText('--mask', mask) }
}

/** It prints the run's notes and warnings on standard error. */
export async function runAndTell<Targets extends readonly unknown[]>(targets: Targets, given: ImageOptions) {
  const result = await run(targets, { cache: cacheOption(given) ?? passingCache() })
  const { notes, warnings } = result
  process.stderr.write(
    [...notes.map((text) => `note: ${text}\n`), ...warnings.map((text) => `warning: ${text}\n`)].join(''),
  )
  return result
}
