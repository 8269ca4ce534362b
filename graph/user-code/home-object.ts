// `super` means the base of the class or object that a method was written in, its home, wherever the method is put
// later. The engine does not show a home, so such a method is keyed only along with a class that is seen to be it.
import { analyseFunction } from './analysis.ts'
import { sourceOf } from './realm.ts'

/** Whether a class declares this method, and still holds it. */
export function isHomeOf(kind: object, method: object): boolean {
  const source = sourceOf(method)
  const { members = [] } = analyseFunction(sourceOf(kind))
  // A method's own source leaves out the word `static`.
  if (!members.some((member) => member.endsWith(source))) return false
  return [kind, Reflect.get(kind, 'prototype')].some((holder) =>
    Reflect.ownKeys(holder).some((key) =>
      Object.values(Object.getOwnPropertyDescriptor(holder, key) as object).includes(method),
    ),
  )
}
