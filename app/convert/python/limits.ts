// Limits that keep conversion quick for any script. A few lines of Python can describe more work than could ever be
// done.

/** Thrown for Python that cannot be converted. Its message completes "not converted, because ...". */
export class NotConvertible extends Error {}

/** Thrown when the limit on steps or statements is reached. It also ends every enclosing loop and call. */
export class OutOfSteps extends NotConvertible {}

export const MAX_ITEMS = 100_000
export const MAX_NESTING = 32
const MAX_STEPS = 500_000
/** A step is one statement or expression, or a pass over this many items or characters. */
const ITEMS_PER_STEP = 20

let steps = 0

export function startCounting(): void {
  steps = 0
}

export function countStep(): void {
  countItems(ITEMS_PER_STEP)
}

export function countItems(items: number): void {
  steps += items / ITEMS_PER_STEP
  if (steps > MAX_STEPS) throw new OutOfSteps(`the script takes too many steps to follow: over ${MAX_STEPS}`)
}

export function limited(length: number): number {
  if (length > MAX_ITEMS) throw new NotConvertible(`it makes a list or text of over ${MAX_ITEMS} items`)
  return Math.max(0, length)
}

/**
 * Refuses a value that is too large to write out or compare. A list that holds another twice takes little room, and
 * forty such lists, one inside the other, unfold into a million million items.
 */
export function checkUnfolded(value: unknown): void {
  let [items, characters] = [0, 0]
  const visit = (part: unknown, depth: number): void => {
    if (typeof part === 'string') characters += part.length
    if (!Array.isArray(part) && !(part instanceof Map)) return
    if (depth === MAX_NESTING) throw new NotConvertible(`it uses a list or dictionary nested over ${MAX_NESTING} deep`)
    const inner: readonly unknown[] = Array.isArray(part) ? part : [...part.keys(), ...part.values()]
    countItems(inner.length)
    items += Array.isArray(part) ? part.length : part.size
    if (items > MAX_ITEMS) throw new NotConvertible(`it uses a list or dictionary of over ${MAX_ITEMS} items in all`)
    for (const item of inner) visit(item, depth + 1)
  }
  visit(value, 0)
  countItems(characters)
}
