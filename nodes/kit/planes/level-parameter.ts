// A figure of imstat is a plain number, but a parameter that is a pixel value receives it with its unit.
import type * as Schema from 'effect/Schema'
import { fieldBehind, type Handle } from '../../../graph/core/handle.ts'
import { type Parameter, parameter } from '../../../graph/parameters/parameters.ts'

const quantities = new WeakMap<Handle, Handle>()

/** Records that `quantity` is `figure` as text with its unit, such as '2.5 mJy/beam'. Gives `figure`. */
export function withQuantity<Figure extends Handle>(figure: Figure, quantity: Handle): Figure {
  quantities.set(figure, quantity)
  return figure
}

/** An element of a list of figures has its unit too. */
function quantityOf(handle: Handle): Handle | undefined {
  const field = fieldBehind(handle)
  const list = field && field.name !== 'length' ? quantityOf(field.of as Handle) : undefined
  return field && list ? Reflect.get(list, field.name) : quantities.get(handle)
}

/** A parameter that holds pixel values. Its schema must take quantities. */
export function levelParameter<Type, Encoded>(
  schema: Schema.Codec<Type, Encoded>,
  byDefault: NoInfer<Encoded>,
): Parameter<Type, Encoded> {
  return { ...parameter(schema, byDefault), swapHandle: (handle) => quantityOf(handle) ?? handle }
}
