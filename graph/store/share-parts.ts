// Saves memory in a long unpacked list. Packing loses the sharing of objects, so in a list of thousands of blocks most
// fields come back as separate copies of the same value.
import { isRecord } from '../core/keys.ts'

type AnyFields = Record<string, unknown>

/**
 * Returns `earlier` if `value` is deeply equal to it. Otherwise returns `value`, with its equal parts taken from
 * `earlier`.
 */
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

/** Makes each item share every part that is equal in the item before it. The items must not be changed afterwards. */
export function shareParts(list: unknown[]): void {
  for (let at = 1; at < list.length; at++) {
    const item = list[at]
    // The items themselves stay distinct, since tasks tell them apart by identity.
    if (isRecord(item)) sharedWith(list[at - 1], item)
  }
}
