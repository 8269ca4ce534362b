// The CRTF files that the graph names, as the page edits them. Lines that it did not write are kept as they are.
import { readFileSync, realpathSync, statSync } from 'node:fs'
import { ParameterError } from '../../../src/errors.ts'
import { requireText } from '../../../src/formats/text-file.ts'
import type { ImageHeader } from '../../../src/image/header.ts'
import { parseRegions } from '../../../src/image/regions/parse.ts'
import { outlineOf, planesOf } from '../../../src/image/regions/place.ts'
import { crtfLine, type DrawnRegion, pointsAlong } from '../../../src/image/regions/write-crtf.ts'
import { writeWhole } from '../../../system/draft.ts'
import { NOT_UTF8, UNREADABLE } from '../../../system/text.ts'
import type { ShownRegion } from '../protocol.ts'

interface Edit {
  readonly path: string
  readonly before: Buffer
  readonly after: Buffer
}

function replace(path: string, bytes: Buffer): void {
  const file = realpathSync(path)
  writeWhole(file, bytes, { mode: statSync(file).mode })
}

export class MaskFiles {
  /** The mask files' paths, by the names that the graph gives them. No other file is read or written. */
  paths: Readonly<Record<string, string>> = {}
  readonly #edits: Edit[] = []

  get canUndo(): boolean {
    return this.#edits.length > 0
  }

  #read(name: string): { path: string; text: string } {
    if (!Object.hasOwn(this.paths, name)) throw new ParameterError(`The graph has no mask file named ${name}.`)
    return { path: this.paths[name], text: requireText(this.paths[name], 'Save it as CRTF text.') }
  }

  regions(name: string, header: ImageHeader): ShownRegion[] {
    const { regions } = parseRegions(this.#read(name).text, name)
    return regions.map((region) => {
      const on = planesOf(region, header)
      return {
        line: region.line,
        kind: region.shape.kind,
        outline: pointsAlong(outlineOf(region.shape, header)),
        excluded: region.excluded,
        hasRange: region.range !== undefined,
        channels: on.includes(true) ? [on.indexOf(true), on.lastIndexOf(true)] : null,
      }
    })
  }

  #edit(name: string, change: (lines: string[]) => string[]): void {
    const { path, text } = this.#read(name)
    if (parseRegions(text, name).format !== 'crtf')
      throw new ParameterError(`${name} holds DS9 regions. Name a CRTF file to draw in.`)
    if (text.includes(UNREADABLE)) throw new ParameterError(`${name} cannot be edited here. ${NOT_UTF8}`)
    const ending = text.includes('\r\n') ? '\r\n' : '\n'
    const changed = change(text.replace(/[\r\n]+$/, '').split(/\r\n?|\n/)).join(ending) + ending
    parseRegions(changed, name)
    const edit = { path, before: readFileSync(path), after: Buffer.from(changed) }
    replace(path, edit.after)
    this.#edits.push(edit)
  }

  add(name: string, drawn: DrawnRegion, header: ImageHeader): void {
    this.#edit(name, (lines) => [...lines, crtfLine(drawn, header)])
  }

  /** Comments the region's line out rather than deleting it, since undo is lost when the server stops. */
  remove(name: string, line: number): void {
    if (!parseRegions(this.#read(name).text, name).regions.some((region) => region.line === line)) {
      throw new ParameterError(`${name} has no region on line ${line}. Reload the page.`)
    }
    this.#edit(name, (lines) => lines.map((text, at) => (at + 1 === line ? `# ${text}` : text)))
  }

  undo(): void {
    const edit = this.#edits.pop()
    if (!edit) throw new ParameterError('There is nothing to undo.')
    if (readFileSync(edit.path).equals(edit.after)) {
      replace(edit.path, edit.before)
      return
    }
    this.#edits.length = 0
    throw new ParameterError(`${edit.path} has been edited elsewhere, so nothing was undone.`)
  }
}
