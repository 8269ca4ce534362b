// Checksums of what the readers give. conformance/reading.py makes the same ones from what casacore gives.
import { createHash } from 'node:crypto'
import { allocate, sizeOf } from '../../../src/formats/casacore/values.ts'
import { openVis } from '../../../src/vis/open.ts'

class Digest {
  hash = createHash('sha256')

  add(values) {
    if (Array.isArray(values) && typeof values[0] === 'string') this.hash.update(`${values.join('\0')}\0`)
    // Adding 0 makes the two zeros one, and every NaN becomes the same number.
    else this.hash.update(new Float64Array(values).map((value) => (Number.isNaN(value) ? -1.25e300 : value + 0)))
    return this
  }

  toString() {
    return this.hash.digest('hex').slice(0, 12)
  }
}

export const digestOf = (values) => String(new Digest().add(values))

function digestColumn(column, rowCount) {
  const [shapes, values] = [new Digest(), new Digest()]
  for (const { start, end, shape } of column.shapes(0, rowCount)) {
    const size = shape ? sizeOf(shape) : 0
    shapes.add(new Array(end - start).fill(size > 0 ? [shape.length, ...shape] : [-1]).flat())
    if (size === 0) continue
    const cells = allocate(column.description.type, (end - start) * size)
    column.read(start, end - start, shape, cells)
    values.add(cells)
  }
  return digestOf([String(shapes), String(values)])
}

/** By column, for a table and all its subtables. */
export function digestTable(table, prefix = '') {
  const digests = {}
  for (const [name, column] of table.columns) {
    if (column.description.kind !== 'record') digests[prefix + name] = digestColumn(column, table.rowCount)
  }
  for (const name of table.keywords().keys()) {
    const subtable = prefix === '' && name !== 'SORTED_TABLE' && table.subtable(name)
    if (subtable) Object.assign(digests, digestTable(subtable, `${name}/`))
  }
  table.close()
  return digests
}

export const digestOfAll = (digests) =>
  digestOf(
    Object.keys(digests)
      .sort()
      .flatMap((name) => [name, digests[name]]),
  )

function describeMeta({
  antennas,
  fields,
  windows,
  polarizations,
  descriptions,
  states,
  observations,
  restFrequencies,
}) {
  const ends = (list) => [list[0], list.at(-1)]
  return {
    antennas: digestOf(antennas.flatMap(({ name, station }) => [name, station])),
    positions: ends(antennas).flatMap(({ position }) => position),
    diameters: digestOf(antennas.map(({ diameter }) => diameter)),
    fields: digestOf(fields.flatMap(({ name, direction, source }) => [name, direction.frame, String(source)])),
    directions: ends(fields).flatMap(({ direction }) => [direction.ra, direction.dec]),
    frames: windows.map(({ frame }) => frame).join(),
    frequencies: windows.flatMap(({ frequencies, widths }) => [...ends(frequencies), Math.abs(widths[0])]),
    correlations: descriptions.map(({ window, polarization }) => `${window}:${polarizations[polarization]}`).join(' '),
    states: digestOf(states),
    telescopes: observations.map(({ telescope }) => telescope).join(),
    lines: [...new Set(restFrequencies.map(({ frequency }) => frequency))].sort((a, b) => a - b),
  }
}

/** The rows that have this value, as runs. */
export function runsOf(ids, wanted) {
  const runs = []
  ids.forEach((id, row) => {
    if (id !== wanted) return
    if (runs.at(-2) + runs.at(-1) === row) runs[runs.length - 1]++
    else runs.push(row, 1)
  })
  return runs
}

/** Reads one data description after another, as imaging does. `add` gets each array and its name. */
export function readEverything(vis, add) {
  const ids = vis.readIds(0, vis.rowCount)
  for (const [name, values] of Object.entries(ids)) add(name, values)
  vis.meta.descriptions.forEach(({ window, polarization }, id) => {
    const rows = runsOf(ids.description, id)
    if (rows.length === 0) return
    const channels = vis.meta.windows[window].frequencies.length
    const shape = { channels, correlations: vis.meta.polarizations[polarization].length }
    const details = vis.readDetails(rows)
    for (const name of ['antenna1', 'antenna2', 'uvw', 'flagged']) add(name, details[name])
    const take = (name, Type, perCorrelation, read) => {
      const length = details.time.length * shape.correlations * perCorrelation
      // Shared, unaligned and dirty, as the kernels' memory may be.
      const into = new Type(new SharedArrayBuffer((length + 1) * Type.BYTES_PER_ELEMENT)).fill(7).subarray(1)
      read(into)
      add(name, into)
    }
    for (const name of vis.columns)
      take(name, Float32Array, 2 * channels, (into) => vis.readData(name, rows, shape, into))
    take('flags', Uint8Array, channels, (into) => vis.readFlags(rows, shape, into))
    for (const name of ['weight', 'sigma']) {
      take(name, Float32Array, 1, (into) => vis.readWeights(name, rows, shape, into))
      take(`${name} spectrum`, Float32Array, channels, (into) => vis.readSpectrum(name, rows, shape, into))
      add(`has ${name} spectrum`, [Number(vis.hasSpectrum(name, rows))])
    }
  })
}

export function digestVis(path) {
  const vis = openVis(path)
  const digests = {}
  readEverything(vis, (name, values) => {
    digests[name] = (digests[name] ?? new Digest()).add(values)
  })
  vis.close()
  return {
    ...describeMeta(vis.meta),
    ...Object.fromEntries(Object.entries(digests).map(([name, one]) => [name, String(one)])),
  }
}
