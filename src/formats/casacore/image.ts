// A CASA image: a table of one cell, whose keywords hold the coordinates and name the mask.

import { type AxisOrder, type ImageFile, unusable } from '../../image/files/image-file.ts'
import { ignoreWarnings } from '../../warn.ts'
import { damaged } from './byte-file.ts'
import { contentsOf, orderOf } from './image-coordinates.ts'
import { openTable } from './open.ts'
import { recordOf, stringsOf } from './record.ts'
import { type CasaTable, resolveName } from './table.ts'
import { allocate, type Numbers, sameShape } from './values.ts'

/** The table of the default mask, if the image has one. */
function openMask(table: CasaTable): CasaTable | undefined {
  const [name] = stringsOf(table.keywords(), 'Image_defaultmask')
  if (!name) return undefined
  const keyword = recordOf(recordOf(table.keywords(), 'masks'), name).get('mask')
  if (keyword?.type !== 'table') throw damaged(table.path, `it lacks its mask ${name}`)
  return openTable(resolveName(table.path, keyword.name))
}

/** Reads planes of a table's one cell, with the sky axes in the table's order. */
function planesOf(
  table: CasaTable,
  name: string,
  order: AxisOrder,
): (channel: number, stokes: number, into?: Float32Array) => Numbers {
  const { shape, x, y, spectral, stokes } = order
  const column = table.columns.get(name)
  if (!column || !sameShape(column.shape(0), shape)) throw damaged(table.path, "its shape is not its image's")
  const { readPart } = column.cells()
  if (!readPart) throw unusable(table.path, 'its pixels are not stored in tiles', 'Copy it with imsubimage in CASA.')
  const { type } = column.description
  const box = shape.map((length, axis) => (axis === x || axis === y ? length : 1))
  return (channel, stokesIndex, into) => {
    const values = into && type === 'float' && x < y ? into : (allocate(type, shape[x] * shape[y]) as Numbers)
    readPart(
      0,
      shape.map((_, axis) => (axis === spectral ? channel : axis === stokes ? stokesIndex : 0)),
      box,
      values,
    )
    return values
  }
}

function imageOf(table: CasaTable, mask: CasaTable | undefined): ImageFile {
  const { path } = table
  const column = table.columns.get('map')
  if (!column || !table.keywords().has('coords') || table.rowCount !== 1) {
    const remedy = table.columns.has('UVW') ? 'Read visibilities with readVis.' : 'Give the folder of a CASA image.'
    throw unusable(path, 'it is another kind of table', remedy)
  }
  if (!['float', 'double'].includes(column.description.type)) {
    throw unusable(
      path,
      `its pixels are of type ${column.description.type}`,
      'Take their real part or their amplitude.',
    )
  }
  const order = orderOf(path, recordOf(table.keywords(), 'coords'), column.shape(0) ?? [])
  const [nx, ny] = [order.shape[order.x], order.shape[order.y]]
  const readPixels = planesOf(table, 'map', order)
  const readMask = mask && planesOf(mask, 'PagedArray', order)
  return {
    files: [...table.files(), ...(mask?.files() ?? [])],
    contents: (overrides = {}, warn = ignoreWarnings) => contentsOf(path, table.keywords(), order, overrides, warn),
    read(channel, stokes, into) {
      const values = readPixels(channel, stokes, into)
      const isGood = readMask?.(channel, stokes)
      if (isGood)
        for (let at = isGood.indexOf(0); at >= 0 && at < values.length; at++) if (!isGood[at]) values[at] = Number.NaN
      if (order.x > order.y)
        for (let y = 0; y < ny; y++) for (let x = 0; x < nx; x++) into[y * nx + x] = values[x * ny + y]
      else if (values !== into) into.set(values)
    },
    close() {
      table.close()
      mask?.close()
    },
  }
}

export function openCasaImage(path: string): ImageFile {
  const table = openTable(path)
  let mask: CasaTable | undefined
  try {
    mask = openMask(table)
    return imageOf(table, mask)
  } catch (error) {
    table.close()
    mask?.close()
    throw error
  }
}
