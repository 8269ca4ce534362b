import { linkSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { discardDraft, newDraft } from '../../system/draft.ts'
import { acceptParts, canReach, PAGE_BYTES, sizeDraft, writePart } from '../../system/draft-part.ts'
import { scratchFolder } from '../support/scratch.ts'

const SIZE = 5 * PAGE_BYTES + 100
const WHOLE = Buffer.alloc(SIZE).map((_, at) => 1 + (at % 251))

function unusedPath() {
  const path = newDraft(scratchFolder())
  onTestFinished(() => discardDraft(path))
  return path
}

/** As another process sees it. */
function foreignDraft(path = unusedPath()) {
  writeFileSync(path, '')
  return { ...sizeDraft(path, SIZE), owner: 'another' }
}

test('another process writes only whole pages, and the owner writes the ends', () => {
  const draft = foreignDraft()
  const edges = [0, 10, 2880, 2 * PAGE_BYTES + 4, 3 * PAGE_BYTES, 4 * PAGE_BYTES, SIZE]
  const receipts = edges.slice(1).map((end, at) => writePart(draft, WHOLE.subarray(edges[at], end), edges[at]))
  const pages = Buffer.from(WHOLE).map((byte, at) => ([1, 3, 4].includes(Math.floor(at / PAGE_BYTES)) ? byte : 0))
  expect(readFileSync(draft.path).equals(pages)).toBe(true)
  expect(acceptParts(draft, receipts)).toEqual(receipts.map(() => true))
  expect(readFileSync(draft.path).equals(WHOLE)).toBe(true)
})

test('a part that went to a copy of the draft is not accepted, though it is nearly all zeros', () => {
  const [draft, copy] = [foreignDraft(), foreignDraft()]
  const part = Buffer.alloc(SIZE)
  part[4 * PAGE_BYTES - 1] = 1
  expect(acceptParts(draft, [writePart(copy, part, 0), undefined])).toEqual([false, false])
})

test('nothing is written but a draft of the size that its owner gave it', () => {
  const { path } = foreignDraft(join(scratchFolder(), 'cube.fits'))
  const [soft, hard, gone] = [unusedPath(), unusedPath(), foreignDraft()]
  const refuses = (draft) => {
    expect(canReach(draft)).toBe(false)
    expect(() => writePart(draft, WHOLE, 0)).toThrow(/not the draft|ELOOP|ENOENT/)
  }
  refuses({ ...gone, path })
  refuses({ ...gone, size: SIZE + 1 })
  symlinkSync(path, soft)
  refuses({ ...gone, path: soft })
  linkSync(path, hard)
  refuses({ ...gone, path: hard })
  expect(() => writePart(gone, WHOLE, 1)).toThrow('lies outside')
  for (const file of [path, gone.path]) expect(readFileSync(file).equals(Buffer.alloc(SIZE))).toBe(true)
  rmSync(gone.path)
  refuses(gone)
})
