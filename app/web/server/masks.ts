// The CRTF files that the graph names, as the page watches and edits them. No other mask file is read or written.
import { ParameterError } from '../../../src/errors.ts'
import type { ImageHeader } from '../../../src/image/header.ts'
import { addRegion, type ListedRegion, listRegions, removeRegion } from '../../../src/image/regions/edit-crtf.ts'
import type { DrawnRegion } from '../../../src/image/regions/write-crtf.ts'
import { fileStamp } from '../../../system/stamp.ts'
import type { Change } from './changes.ts'
import { UserFile } from './user-file.ts'

/** As in "erased box, channels 3~7". */
export function regionText(region: Pick<ListedRegion, 'kind' | 'excluded' | 'hasRange' | 'channels'>): string {
  const { kind, excluded, hasRange, channels } = region
  const some = !channels
    ? 'no channel'
    : channels[0] === channels[1]
      ? `channel ${channels[0]}`
      : `channels ${channels.join('~')}`
  return `${excluded ? 'erased ' : ''}${kind}, ${hasRange || !channels ? some : 'all channels'}`
}

export const versionOfFiles = (paths: Iterable<string>): string => [...paths].map((path) => fileStamp(path)).join(' ')

export class MaskFiles {
  /** By the names that the graph gives them. */
  #paths: ReadonlyMap<string, string> = new Map()
  #version = ''

  /** Changes whenever `takeChange` finds that a file has. */
  get version(): string {
    return this.#version
  }

  /** `version` is that of the files before the run read them. */
  declare(paths: Readonly<Record<string, string>>, version: string): void {
    this.#paths = new Map(Object.entries(paths))
    this.#version = version
  }

  /** Whether any file has changed since the last call. */
  takeChange(): boolean {
    const before = this.#version
    this.#version = versionOfFiles(this.#paths.values())
    return this.#version !== before
  }

  #file(name: string): UserFile {
    const path = this.#paths.get(name)
    if (path === undefined) throw new ParameterError(`The graph has no mask file named ${name}.`)
    return new UserFile(path, name)
  }

  regions(name: string, cube: ImageHeader): ListedRegion[] {
    return listRegions(this.#file(name).read(), name, cube)
  }

  #edit(name: string, text: string, change: (bytes: Buffer) => Buffer): Change {
    const file = this.#file(name)
    let takeBack = file.edit(change)
    const redo = (): void => {
      takeBack = file.edit(change)
    }
    return { text: `${name}: ${text}`, undo: () => takeBack(), redo }
  }

  /** `header` has the pixels that the shape was drawn on, and the channels of its clean. */
  add(name: string, drawn: DrawnRegion, header: ImageHeader): Change {
    const what = regionText({ ...drawn, hasRange: !!drawn.channels, channels: drawn.channels ?? [0, 0] })
    return this.#edit(name, `added ${what}`, (bytes) => addRegion(bytes, name, drawn, header))
  }

  remove(name: string, id: string, cube: ImageHeader): Change {
    const region = this.regions(name, cube).find((one) => one.id === id)
    return this.#edit(name, `removed ${region && regionText(region)}`, (bytes) => removeRegion(bytes, name, id))
  }
}
