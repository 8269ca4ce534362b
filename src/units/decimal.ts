function asDecimal(value: number): { digits: bigint; power: number } {
  const [mantissa, exponent] = value.toExponential().split('e')
  const [integer, fraction = ''] = mantissa.split('.')
  return { digits: BigInt(integer + fraction), power: Number(exponent) - fraction.length }
}

/**
 * Gives `start + index x step` for whole indices, summed in decimal as the two were typed and rounded once. So a point
 * of a grid has the same bits whichever other point the grid starts from.
 */
export function decimalSteps(start: number, step: number): (index: number) => number {
  const terms = [asDecimal(start), asDecimal(step)]
  const minPower = Math.min(...terms.map(({ power }) => power))
  const [first, each] = terms.map(({ digits, power }) => BigInt(`${digits}${'0'.repeat(power - minPower)}`))
  return (index) => Number(`${first + BigInt(index) * each}e${minPower}`)
}
