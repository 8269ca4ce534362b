import { shortHash } from '../../../cache/local/lookup.ts'
import { GraphError } from '../../../graph/core/errors.ts'
import { formatSize } from '../../../graph/parameters/sizes.ts'
import type { Verification } from '../../../graph/verify/verify.ts'
import { plural } from '../../../system/plural.ts'
import { cacheVerify } from '../../library.ts'
import { compileGraph } from '../compile-graph.ts'
import { answer, exit, reserveOutputForJson } from '../exit.ts'
import { loadTargets } from '../load-graph.ts'
import { type CommonOptions, cacheOption } from '../options.ts'

function describeDamage({ artifacts, bytes, results, runs, damaged }: Verification): string[] {
  const lines = damaged.map(
    ({ kind, hash, stage, problem }) =>
      `damaged: ${kind} ${kind === 'memo' ? hash : shortHash(hash)}${stage ? ` (${stage})` : ''}: ${problem}`,
  )
  return [
    ...lines,
    `Checked ${plural(artifacts, 'artifact')} (${formatSize(bytes)}), ${plural(results, 'result')} and ${plural(runs, 'run')}.`,
    lines.length === 0
      ? 'Nothing is damaged.'
      : 'What is damaged has been dropped. A run that needs it makes it again.',
  ]
}

function describeRecomputation({ recomputed, nondeterministic, unchecked }: Verification): string[] {
  const nodesFor = (reason: string): string =>
    [...new Set(unchecked.filter((one) => one.reason === reason).map(({ node }) => node))].join(', ')
  const verdict = nondeterministic.length === 0 ? 'none' : nondeterministic.length
  return [
    ...nondeterministic.map(({ node, key }) => `not deterministic: ${node} (result ${shortHash(key)})`),
    ...[...new Set(unchecked.map(({ reason }) => reason))].map(
      (reason) => `not checked: ${nodesFor(reason)}: ${reason}`,
    ),
    `Computed ${plural(recomputed, 'result')} again, and ${verdict} came out differently.`,
    ...(nondeterministic.length > 0
      ? ['If the node is your own, give it cached: false. If not, please report it.']
      : []),
  ]
}

export async function verifyCommand(given: CommonOptions & { readonly recompute?: string }): Promise<void> {
  if (given.recompute !== undefined && !/^\s*\d+\s*$/.test(given.recompute)) {
    throw new GraphError(`--recompute is '${given.recompute}'. It must be a whole number, such as 20.`)
  }
  if (given.json) reserveOutputForJson()
  const recompute = Number(given.recompute ?? 0)
  const loadGraph = async (file: string): Promise<unknown> => loadTargets(await compileGraph(file))
  const found = await cacheVerify({ cache: cacheOption(given), recompute, loadGraph })
  answer(given, found, () => [...describeDamage(found), ...(recompute > 0 ? describeRecomputation(found) : [])])
  exit(found.ok ? 0 : 1)
}
