/** Names that occur more than once are numbered from 1, so that no two are the same. */
export function numbered(names: readonly string[]): string[] {
  const taken = new Set(names)
  return names.map((name) => {
    if (names.indexOf(name) === names.lastIndexOf(name)) return name
    let count = 1
    while (taken.has(`${name} (${count})`)) count++
    taken.add(`${name} (${count})`)
    return `${name} (${count})`
  })
}
