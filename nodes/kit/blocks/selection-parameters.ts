// The selection parameters that the visibility tasks share.
import * as Schema from 'effect/Schema'
import { parameter, parsed } from '../../../graph/parameters/parameters.ts'
import type { ContDat } from '../../../src/vis/contsub/cont-dat.ts'
import { checkSyntax } from '../../../src/vis/selection/syntax.ts'
import { orContDat } from './cont-dat-schema.ts'

const Term = Schema.Union([Schema.String, Schema.Number])

/** Text applies to every file, and a list gives one for each. For one file, a list's items are joined into one text. */
export type PerFile = string | readonly string[]

export function selectionText(kind: Parameters<typeof checkSyntax>[0], example: string) {
  return parsed(
    `text such as '${example}', or a list with one for each file`,
    Schema.Union([Term, Schema.Array(Term)]),
    (value): PerFile => {
      const check = (term: string | number): string => {
        checkSyntax(kind, String(term))
        return String(term).trim()
      }
      return typeof value === 'object' ? value.map(check) : check(value)
    },
  )
}

/** Those that pick rows and channels. */
export const rowSelectionParameters = {
  /** Fields by id or name: `'3'`, `'2~5'`, `'Z_CMa'`, `'NGC*'`. Default: all. */
  field: parameter(selectionText('field', 'Z_CMa'), ''),
  /** Spectral windows and their channels: `'0,2'`, `'1:10~50;80~120'`, `'*:230.1~230.4GHz'`. Default: all. */
  spw: parameter(selectionText('spw', '0:10~50,1'), ''),
  /** Scan numbers: `'4,8~12'`. Default: all. */
  scan: parameter(selectionText('scan', '4,8~12'), ''),
  /** Intents: `'*TARGET*'`. Default: all. */
  intent: parameter(selectionText('intent', '*TARGET*'), ''),
  /** Baselines: `'DA41'`, `'DA41&DV*'`, `'!DV03'`, `'*&&&'`. Default: all. */
  antenna: parameter(selectionText('antenna', 'DA41&DV*'), ''),
  /** UTC times: `'09:14:00~09:54:00'`, `'>2022/01/21/09:14:00'`. Default: all. */
  timerange: parameter(selectionText('timerange', '09:14:00~09:54:00'), ''),
  /** Distances in the uv plane, in metres unless a unit is given: `'10~300m'`, `'<50klambda'`. Default: all. */
  uvrange: parameter(selectionText('uvrange', '10~300m'), ''),
  /** Observation ids: `'0,2~3'`. Default: all. */
  observation: parameter(selectionText('observation', '0,2~3'), ''),
  /** Subarray ids: `'0'`. Default: all. */
  array: parameter(selectionText('array', '0'), ''),
}

export const selectionParameters = {
  ...rowSelectionParameters,
  /** Correlations: `'XX'`, `'RR,LL'`. Default: all. */
  correlation: parameter(selectionText('correlation', 'XX,YY'), ''),
}

/** `spw`, or a cont.dat for its line-free channels. Default: all. */
export const spwOrContDat = parameter(orContDat(rowSelectionParameters.spw.schema), '')

export type SelectionTexts = Partial<Record<keyof typeof selectionParameters, PerFile>>

export type SelectionOrContDat = Omit<SelectionTexts, 'spw'> & { readonly spw?: PerFile | ContDat }

const HANDLES = 'Handles replace the names of intermediate files: pass the result of one task to the next.'

export const refusedVisParameters: Readonly<Record<string, string>> = {
  vis: HANDLES,
  outputvis: HANDLES,
}
