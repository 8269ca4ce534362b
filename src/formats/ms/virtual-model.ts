// A virtual model is one that CASA computes on reading, as setjy, ft and tclean leave it unless they are told to fill
// the column. For its field it overrides MODEL_DATA, which then holds whatever was there before.
import type { CasaTable } from '../casacore/table.ts'
import { withSubtable } from './subtables.ts'

function markedFields(table: CasaTable): number[] {
  return [...table.keywords().keys()].flatMap((name) => /^definedmodel_field_(\d+)$/.exec(name)?.[1] ?? []).map(Number)
}

/**
 * The ids of the fields that have a virtual model. CASA marks them in SOURCE's keywords, or in the main table's if
 * SOURCE has no rows.
 */
export const virtualModelFields = (main: CasaTable): number[] => [
  ...markedFields(main),
  ...(withSubtable(main, 'SOURCE', markedFields) ?? []),
]
