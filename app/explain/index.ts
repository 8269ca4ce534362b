import type { RunPlan } from '../../graph/explain/planner.ts'
import type { CacheOptions } from '../../graph/store/with-store.ts'
import type { DrawOptions, GraphDrawing, PlanOptions } from './plan.ts'
import type { FileProvenance, RunExplanation } from './why.ts'

/** What `run` would do with the same arguments. It computes nothing, and changes neither the cache nor any file. */
export async function plan(targets: unknown, options: PlanOptions = {}): Promise<RunPlan> {
  return (await import('./plan.ts')).planGraph(targets, options)
}

/** Draws the graph, with one box for each call. */
export async function drawGraph(targets: unknown, options: DrawOptions = {}): Promise<GraphDrawing> {
  return (await import('./plan.ts')).draw(targets, options)
}

/** Explains a graph's last run. `graph` is the graph file's path, or what `run` was given as `graph`, else as `folder`. */
export async function why(graph: string, options: CacheOptions = {}): Promise<RunExplanation> {
  return (await import('./why.ts')).explainLastRun(graph, options)
}

/** What made a FITS file, from its HISTORY alone. */
export async function provenance(file: string): Promise<FileProvenance> {
  return (await import('./why.ts')).provenanceOf(file)
}
