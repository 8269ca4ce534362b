// A method's `super` refers to the base of its home object: the class or object that it was written in, wherever the
// method is put later. V8 does not expose the home object, so such a method can be hashed only together with a class
// that is seen to declare it.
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
