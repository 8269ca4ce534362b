/** A count with its noun: '1 plane', '3 planes'. `digits` is the count as it is to be written. */
export const plural = (count: number, noun: string, digits: string = String(count)): string =>
  `${digits} ${noun}${count === 1 ? '' : 's'}`
