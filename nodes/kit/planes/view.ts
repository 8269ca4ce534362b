// A view makes a plane from others as it is read, so a task that only cuts, masks or rescales copies nothing.

import type { Work } from '../../../graph/core/stage.ts'
import { type View, Views } from '../../../graph/core/view.ts'
import type { Geometry } from '../../../src/image/header.ts'
import type { Span } from '../../../system/spans.ts'
import type { Plane } from './image.ts'

/** `Spec` is plain data, and holds the planes that the view reads. It is part of every key downstream. */
export interface PlaneView<Spec> extends View {
  /** As `readPlane`, with which it reads its inputs. It may change their pixels, and return them. */
  read(spec: Spec, geometry: Geometry, work: Work): Float32Array
  /** The size of the plane that it reads, if that is larger than its own. */
  readsFrom?(spec: Spec): Geometry
  /** For a view whose rows can be made without the rest. */
  readonly rows?: {
    /** Whether they can for this plane, which depends on those that it reads. */
    areApart(spec: Spec): boolean
    read(spec: Spec, geometry: Geometry, work: Work, rows: Span): Float32Array
  }
}

// biome-ignore lint/suspicious/noExplicitAny: a registry holds views of every type
const views = new Views<PlaneView<any>>('view')

/** Makes a view known by name to this thread, and gives the function that makes its planes. */
export function planeView<Spec>(view: PlaneView<Spec>): (spec: Spec) => Plane {
  views.add(view)
  return (spec) => ({ kind: 'view', view: view.name, version: view.version, spec })
}

export const viewNamed = (name: string): PlaneView<unknown> => views.named(name)
