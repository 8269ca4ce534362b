import { lastAtMost } from '../../../lists.ts'
import { AipsReader } from '../aipsio.ts'
import { type ByteFile, damaged } from '../byte-file.ts'
import type { ColumnDescription } from '../description.ts'
import { recordOf, stringsOf } from '../record.ts'
import { type AxisLengths, sizeOf, storedBytes, TYPES } from '../values.ts'
import { type Hypercube, readBox } from './hypercube.ts'
import { type ColumnCells, checkRowCount, type Manager, type ManagerContext } from './manager.ts'

/** A hypercube as the header lists it. One without a file stands for rows that have no cell. */
interface CubeHeader {
  readonly shape: AxisLengths
  readonly tile: AxisLengths
  readonly file: ByteFile | undefined
  readonly offset: number
}

/** Ranges of rows that lie one after another along the last axis of one hypercube. */
interface RowMap {
  /** The first row of each range, and then the end of the last. Later rows have no cell. */
  readonly starts: readonly number[]
  readonly cubes: ArrayLike<number>
  /** Where each range starts along the last axis. */
  readonly positions: readonly number[]
}

function readCubes(reader: AipsReader, context: ManagerContext): { name: string; cubes: CubeHeader[] } {
  return reader.object('TiledStMan', (version) => {
    const wide = version >= 3
    if ((version < 2 || reader.bool()) !== context.bigEndian) reader.fail("its byte order is not its table's")
    reader.uint()
    checkRowCount(reader.path, reader.count(wide), context)
    const codes = reader.list(reader.uint(), () => reader.int())
    if (`${codes}` !== `${context.columns.map(({ type }) => TYPES[type].code)}`) reader.fail('it holds other columns')
    const name = reader.string()
    // The size of casacore's cache, and the number of axes.
    reader.skip(wide ? 12 : 8)
    const files = reader.list(reader.count(wide), () => {
      if (!reader.bool()) return undefined
      const wideLength = reader.uint() > 1
      const file = context.open(`_TSM${reader.uint()}`)
      reader.count(wideLength)
      return file
    })
    const cubes = reader.list(reader.count(wide), () => {
      const wideOffset = reader.uint() > 1
      reader.defer()
      // Whether it can grow, and its number of axes.
      reader.skip(5)
      const [shape, tile] = [reader.shape(), reader.shape()]
      const sound = shape.length === tile.length && shape.every((length, axis) => length >= 0 && tile[axis] > 0)
      const number = reader.int()
      const file = shape.length > 0 ? files[number] : undefined
      if (shape.length > 0 && !(sound && file)) reader.fail(`it has tiles of [${tile}] for a shape of [${shape}]`)
      return { shape, tile, file, offset: reader.count(wideOffset) }
    })
    return { name, cubes }
  })
}

function readRowMap(reader: AipsReader): RowMap {
  reader.shape()
  const used = reader.uint()
  const [lastRows, cubes, lastPositions] = [reader.block(), reader.block(), reader.block()]
  if (used > Math.min(lastRows.length, cubes.length, lastPositions.length)) reader.fail('its map of rows is too short')
  const starts = [0]
  const positions = []
  for (let range = 0; range < used; range++) {
    starts.push(lastRows[range] + 1)
    positions.push(lastPositions[range] - (lastRows[range] - starts[range]))
  }
  return { starts, cubes, positions }
}

function checkRowMap(path: string, { starts, cubes: numbers, positions }: RowMap, cubes: readonly CubeHeader[]): void {
  for (let range = 0; range < positions.length; range++) {
    const rows = starts[range + 1] - starts[range]
    const cube: CubeHeader | undefined = cubes[numbers[range]]
    const fits = cube && (!cube.file || (positions[range] >= 0 && positions[range] + rows <= (cube.shape.at(-1) ?? 0)))
    if (rows < 0 || !fits) throw damaged(path, 'its map of rows does not fit its tiles')
  }
}

/** The columns in the order that they have within a tile: the widest first, and of equals the last first. */
function tileOrder({ columns, privateKeywords }: ManagerContext, name: string): ColumnDescription[] {
  if (columns.length === 1) return columns
  const listed = stringsOf(recordOf(privateKeywords(), `Hypercolumn_${name}`), 'data')
  const data = listed.length > 0 ? listed.flatMap((one) => columns.filter((column) => column.name === one)) : columns
  return data.toSorted((a, b) => TYPES[a.type].bytes - TYPES[b.type].bytes).reverse()
}

function shareOf(
  cube: CubeHeader,
  order: ColumnDescription[],
  column: ColumnDescription,
  bigEndian: boolean,
): Hypercube | undefined {
  const { file, shape, tile, offset } = cube
  if (!file) return undefined
  const bytesOfColumns = (some: ColumnDescription[]): number =>
    some.reduce((sum, { type }) => sum + storedBytes(type, sizeOf(tile)), 0)
  const tileBytes = bytesOfColumns(order)
  file.require(offset, tileBytes * sizeOf(shape.map((length, axis) => Math.ceil(length / tile[axis]))))
  const start = offset + bytesOfColumns(order.slice(0, order.indexOf(column)))
  return { file, bigEndian, type: column.type, shape, tile, start, tileBytes }
}

function cellPerCube(cubes: readonly (Hypercube | undefined)[]): ColumnCells {
  return {
    shapeAt: (row) => ({ shape: cubes[row]?.shape, end: row + 1 }),
    readPart: (row, corner, box, into) => readBox(cubes[row] as Hypercube, corner, box, into, 0),
    read(firstRow, count, shape, into, at) {
      const corner = shape.map(() => 0)
      for (let index = 0; index < count; index++) {
        readBox(cubes[firstRow + index] as Hypercube, corner, shape, into, at + index * sizeOf(shape))
      }
    },
  }
}

function cellsAlongCubes(cubes: readonly (Hypercube | undefined)[], map: RowMap): ColumnCells {
  const { starts, positions } = map
  const shapes = cubes.map((cube) => cube?.shape.slice(0, -1))
  return {
    shapeAt(row, limit) {
      const range = lastAtMost(starts, row)
      if (range >= positions.length) return { shape: undefined, end: limit }
      return { shape: shapes[map.cubes[range]], end: starts[range + 1] }
    },
    read(firstRow, count, shape, into, at) {
      for (let done = 0, range = lastAtMost(starts, firstRow); done < count; range++) {
        const rows = Math.min(count - done, starts[range + 1] - firstRow - done)
        const corner = [...shape.map(() => 0), positions[range] + firstRow + done - starts[range]]
        if (rows > 0)
          readBox(cubes[map.cubes[range]] as Hypercube, corner, [...shape, rows], into, at + done * sizeOf(shape))
        done += rows
      }
    },
  }
}

/**
 * The tiled managers. TiledCellStMan has a hypercube for each cell, TiledColumnStMan one for the whole column, and
 * TiledShapeStMan one for each shape of cell.
 */
export function openTiled(context: ManagerContext): Manager {
  const { type, rowCount } = context
  const file = context.open('')
  const reader = new AipsReader(file.path, file.read(0, file.size))
  const { name, cubes, map } = reader.object(type, () => {
    if (type === 'TiledShapeStMan') return { ...readCubes(reader, context), map: readRowMap(reader) }
    reader.shape()
    const whole = type === 'TiledColumnStMan' ? { starts: [0, rowCount], cubes: [0], positions: [0] } : undefined
    return { ...readCubes(reader, context), map: whole }
  })
  if (map) checkRowMap(file.path, map, cubes)
  const order = tileOrder(context, name)
  return (column) => {
    if (!order.includes(column) || column.type === 'string') reader.fail(`its tiles do not hold ${column.name}`)
    const shares = cubes.map((cube) => shareOf(cube, order, column, context.bigEndian))
    return map ? cellsAlongCubes(shares, map) : cellPerCube(shares)
  }
}
