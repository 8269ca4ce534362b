import * as Schema from 'effect/Schema'
import { CONT_DAT_FRAMES, type ContDat } from '../../../src/vis/contsub/cont-dat.ts'

/** Widens a selection of windows and channels to take the value of `readContDat` too. */
export function orContDat<Type, Written>(
  text: Schema.Codec<Type, Written>,
): Schema.Codec<Type | ContDat, Written | ContDat> {
  const Range = Schema.Struct({ low: Schema.Finite, high: Schema.Finite, frame: Schema.Literals(CONT_DAT_FRAMES) })
  const Window = Schema.Struct({
    spw: Schema.Number,
    name: Schema.optionalKey(Schema.String),
    all: Schema.optionalKey(Schema.Boolean),
    ranges: Schema.Array(Range),
  })
  const Field = Schema.Struct({ name: Schema.String, windows: Schema.Array(Window) })
  const description = `${Schema.resolveAnnotations(text)?.description}, or the result of readContDat`
  return Schema.Union([text, Schema.Struct({ fields: Schema.Array(Field) })]).annotate({ description })
}
