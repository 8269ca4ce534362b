// Lets another process, which may be on another machine, write a part of a draft.
//
// A client of NFS sends whole pages, so two machines that write to one page can undo each other's work. Another process
// therefore writes only the pages that lie wholly in its part, and hands the two ends to the draft's owner.
import { constants, fdatasyncSync, fstatSync, readSync, truncateSync } from 'node:fs'
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads'
import { isDraft, isDraftOfThisMachine } from './draft.ts'
import { withFile, writeAt } from './file.ts'

/** The largest page of any machine. */
export const PAGE_BYTES = 64 * 1024
const SAMPLE_BYTES = 32
const OWNER = 'recube.draftOwner'
/** The threads of a process inherit it. A host's name and a process number would not tell containers apart. */
const THIS_PROCESS = String(getEnvironmentData(OWNER) ?? crypto.randomUUID())
setEnvironmentData(OWNER, THIS_PROCESS)

/** A draft that already has its full size. */
export interface SizedDraft {
  readonly path: string
  readonly size: number
  readonly owner: string
}

interface PlacedBytes {
  readonly position: number
  readonly bytes: Uint8Array
}

/** What the writer of a part gives the owner. */
export interface Receipt {
  /** What the owner must still write. */
  readonly ends: readonly PlacedBytes[]
  /** A few of the bytes that were written, not all zero. They show whether both see the same file. */
  readonly sample?: PlacedBytes
}

export function sizeDraft(path: string, size: number): SizedDraft {
  truncateSync(path, size)
  return { path, size, owner: THIS_PROCESS }
}

/** Opens a draft to write to it. It refuses any other file, and any link. */
function withDraft(draft: SizedDraft, use: (file: number) => void): void {
  const refusal = (): Error => new Error(`${draft.path} is not the draft that the run made`)
  if (!isDraft(draft.path)) throw refusal()
  withFile(draft.path, constants.O_WRONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK, (file) => {
    const stats = fstatSync(file)
    if (!stats.isFile() || stats.nlink > 1 || stats.size !== draft.size) throw refusal()
    use(file)
  })
}

/** False if the draft is another process's, and this one cannot see it or may not write to it. */
export function canReach(draft: SizedDraft): boolean {
  try {
    if (draft.owner !== THIS_PROCESS) withDraft(draft, () => {})
    return true
  } catch {
    return false
  }
}

function sampleOf(pages: Buffer, position: number): PlacedBytes | undefined {
  const zeros = Buffer.alloc(PAGE_BYTES)
  for (let start = 0; start < pages.length; start += PAGE_BYTES) {
    const page = pages.subarray(start, start + PAGE_BYTES)
    if (page.equals(zeros)) continue
    const at = page.findIndex((byte) => byte !== 0)
    return { position: position + start + at, bytes: new Uint8Array(page.subarray(at, at + SAMPLE_BYTES)) }
  }
  return undefined
}

export function writePart(draft: SizedDraft, array: ArrayBufferView, position: number): Receipt {
  const bytes = Buffer.from(array.buffer, array.byteOffset, array.byteLength)
  if (!(position >= 0 && position + bytes.length <= draft.size)) throw new Error(`the part lies outside ${draft.path}`)
  if (draft.owner === THIS_PROCESS) {
    withDraft(draft, (file) => writeAt(file, bytes, position))
    return { ends: [] }
  }
  const first = Math.min(bytes.length, Math.ceil(position / PAGE_BYTES) * PAGE_BYTES - position)
  const end = bytes.length - ((bytes.length - first) % PAGE_BYTES)
  const pages = bytes.subarray(first, end)
  withDraft(draft, (file) => {
    writeAt(file, pages, position + first)
    // On Lustre, closing a file does not send it, and this machine could fail after the draft has been renamed.
    if (!isDraftOfThisMachine(draft.path)) fdatasyncSync(file)
  })
  const ends = [
    { position, bytes: new Uint8Array(bytes.subarray(0, first)) },
    { position: position + end, bytes: new Uint8Array(bytes.subarray(end)) },
  ]
  return { ends, sample: sampleOf(pages, position + first) }
}

/**
 * Completes the parts, once all their writers have finished. It gives false for each that was not written, or that this
 * machine does not see: a container, for one, may have written to a copy of its own.
 */
export function acceptParts({ path }: SizedDraft, receipts: readonly (Receipt | undefined)[]): boolean[] {
  return withFile(path, 'r+', (file) =>
    receipts.map((receipt) => {
      if (!receipt) return false
      const { position = 0, bytes = new Uint8Array() } = receipt.sample ?? {}
      const found = Buffer.alloc(bytes.length)
      readSync(file, found, 0, found.length, position)
      for (const end of receipt.ends) writeAt(file, end.bytes, end.position)
      return found.equals(bytes)
    }),
  )
}
