// A figure of imstat is a plain number, but a parameter that is a pixel value receives it with its unit.
import type * as Schema from 'effect/Schema'
import type { Handle } from '../../graph/handle.ts'
import { type Parameter, parameter } from '../../graph/parameters.ts'

const quantities = new WeakMap<Handle, Handle>()

/** Records that `quantity` is `figure` as text with its unit, such as '2.5 mJy/beam'. Gives `figure`. */
export function withQuantity<Figure extends Handle>(figure: Figure, quantity: Handle): Figure {
  quantities.set(figure, quantity)
  return figure
}

/** A parameter that holds pixel values. Its schema must take quantities. */
export function levelParameter<Type, Encoded>(
  schema: Schema.Codec<Type, Encoded>,
  byDefault: NoInfer<Encoded>,
): Parameter<Type, Encoded> {
  return { ...parameter(schema, byDefault), swapHandle: (handle) => quantities.get(handle) ?? handle }
}
