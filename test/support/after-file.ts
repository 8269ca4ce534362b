// A support module is loaded once for many test files, so an `afterAll` of its own would serve only the first.
const chores = []

/** Does this after the current file's tests. */
export const afterFile = (chore) => void chores.push(chore)

/** The latest first. */
export async function doChores() {
  while (chores.length > 0) await chores.pop()()
}
