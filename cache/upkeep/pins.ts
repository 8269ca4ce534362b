import type { Hash } from '../hash.ts'
import type { HashMatch } from '../local/lookup.ts'
import type { Store } from '../local/store.ts'

/** A run, a result or an artifact that the user has protected from collection, with `recube cache pin`. */
export interface Pin {
  readonly kind: HashMatch['kind']
  readonly hash: Hash
}

const PREFIX = 'pin '

export function pinsOf(store: Store): Pin[] {
  return [...store.tables.memos.getKeys({ start: PREFIX, end: `${PREFIX}g` })].flatMap(
    (name) => store.memo<Pin>(name) ?? [],
  )
}

export const addPin = (store: Store, { kind, hash }: Pin): Promise<void> => store.setMemo(PREFIX + hash, { kind, hash })

export async function removePin(store: Store, hash: Hash): Promise<void> {
  await store.tables.memos.remove(PREFIX + hash)
}
