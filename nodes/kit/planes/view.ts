// A view makes a plane from others as it is read, so a task that only cuts, masks or rescales copies nothing.

import type { Work } from '../../../graph/core/stage.ts'
import { Views } from '../../../graph/core/view.ts'
import type { Geometry } from '../../../src/image/header.ts'
import type { Plane } from './image.ts'

/** `Spec` is plain data, and holds the planes that the view reads. It is part of every key downstream. */
export interface View<Spec> {
  readonly name: string
  /** Raise it whenever the pixels for some input change. */
  readonly version: number
  /** As `readPlane`, with which it reads its inputs. */
  read(spec: Spec, geometry: Geometry, work: Work): Float32Array
}

// biome-ignore lint/suspicious/noExplicitAny: a registry holds views of every type
const views = new Views<View<any>>('view')

/** Makes a view known by name to this thread, and gives the function that makes its planes. */
export function planeView<Spec>(view: View<Spec>): (spec: Spec) => Plane {
  views.add(view)
  return (spec) => ({ kind: 'view', view: view.name, version: view.version, spec })
}

export const viewNamed = (name: string): View<unknown> => views.named(name)
