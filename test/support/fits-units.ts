// Writes FITS headers and tables for the readers' tests, sharing nothing with the product's writer.

export const padded = (bytes, fill) => Buffer.concat([bytes, Buffer.alloc((2880 - (bytes.length % 2880)) % 2880, fill)])

const cardText = (value) =>
  typeof value === 'boolean' ? (value ? 'T' : 'F') : typeof value === 'string' ? `'${value}'` : `${value}`.toUpperCase()

/** A card that is undefined is left out. `lines` are whole cards, as they are typed. */
export function headerBytes(cards, lines = []) {
  const valued = Object.entries(cards)
    .filter(([, value]) => value !== undefined)
    .map(([keyword, value]) => `${keyword.padEnd(8)}= ${cardText(value)}`)
  return padded(Buffer.from([...valued, ...lines, 'END'].map((line) => line.padEnd(80)).join('')), ' ')
}

/** Text takes 16 letters, booleans are bits, and numbers are doubles. */
function cellOf(value) {
  if (typeof value === 'string') return { form: '16A', bytes: Buffer.from(value.padEnd(16)) }
  const items = [value].flat()
  if (typeof items[0] === 'boolean') {
    return { form: `${items.length}X`, bytes: Buffer.of(items.reduce((byte, bit, at) => byte + bit * (128 >> at), 0)) }
  }
  return { form: `${items.length}D`, bytes: Buffer.from(Float64Array.from(items).buffer).swap64() }
}

/** A binary table. Each row maps the columns' names to its cells. */
export function table(name, rows, cards = {}) {
  const cells = rows.map((row) => Object.values(row).map(cellOf))
  const data = Buffer.concat(cells.flat().map(({ bytes }) => bytes))
  const columns = Object.keys(rows[0]).flatMap((column, at) => [
    [`TTYPE${at + 1}`, column],
    [`TFORM${at + 1}`, cells[0][at].form],
  ])
  const shape = { BITPIX: 8, NAXIS: 2, NAXIS1: data.length / rows.length, NAXIS2: rows.length, PCOUNT: 0, GCOUNT: 1 }
  const header = { XTENSION: 'BINTABLE', ...shape, TFIELDS: cells[0].length, ...Object.fromEntries(columns) }
  return Buffer.concat([headerBytes({ ...header, EXTNAME: name, ...cards }), padded(data, 0)])
}
