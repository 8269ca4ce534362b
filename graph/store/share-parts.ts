// Unpacking makes a copy of a part wherever it was used. In a list of thousands of blocks, most parts are such copies.
import { isRecord } from '../core/keys.ts'

type AnyFields = Record<string, unknown>

/** `earlier` if the two are alike in every way; otherwise `value`, with its parts replaced by those that are. */
function sharedWith(earlier: unknown, value: unknown): unknown {
  const areLists = Array.isArray(earlier) && Array.isArray(value)
  if (!areLists && !(isRecord(earlier) && isRecord(value))) return Object.is(earlier, value) ? earlier : value
  const [old, fresh] = [earlier, value] as AnyFields[]
  const [oldNames, names] = [Object.keys(old), Object.keys(fresh)]
  let isAlike = oldNames.length === names.length
  for (const [at, name] of names.entries()) {
    if (Object.hasOwn(old, name)) fresh[name] = sharedWith(old[name], fresh[name])
    isAlike &&= oldNames[at] === name && Object.is(old[name], fresh[name])
  }
  return isAlike ? earlier : value
}

/** Makes each item of a list use the parts of the item before that are like its own. Nothing may change them afterwards. */
export function shareParts(list: unknown[]): void {
  for (let at = 1; at < list.length; at++) {
    const item = list[at]
    // The items themselves stay distinct, since tasks tell them apart by identity.
    if (isRecord(item)) sharedWith(list[at - 1], item)
  }
}
