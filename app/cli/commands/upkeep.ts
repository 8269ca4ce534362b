import { shortHash } from '../../../cache/local/lookup.ts'
import type { Pin } from '../../../cache/upkeep/pins.ts'
import { formatSize } from '../../../graph/parameters/sizes.ts'
import { cacheCompact, cacheGc, cachePin, cacheUnpin, type GcOptions } from '../../../graph/store/upkeep.ts'
import { answer } from '../exit.ts'
import { type CommonOptions, cacheOption } from '../options.ts'
import { table } from '../summary.ts'

export async function gcCommand(given: CommonOptions & GcOptions): Promise<void> {
  const { maxSize, olderThan, dryRun } = given
  answer(given, await cacheGc({ cache: cacheOption(given), maxSize, olderThan, dryRun }), (done) => {
    const rows = Object.entries(done.stages)
      .sort(([, a], [, b]) => b - a)
      .map(([stage, bytes]) => [stage, formatSize(bytes)])
    if (rows.length === 0) return [`Nothing to take. The cache holds ${formatSize(done.bytesAfter)}.`]
    return [
      ...table([['stage', dryRun ? 'would take' : 'taken'], ...rows]),
      '',
      `The cache ${dryRun ? 'would go' : 'went'} from ${formatSize(done.bytesBefore)} to ${formatSize(done.bytesAfter)}.`,
      ...(done.running > 0 ? ['What running processes use was left alone.'] : []),
      ...(dryRun ? [] : ['Later runs reuse the room; recube cache compact gives it back to the disk.']),
    ]
  })
}

const listPins = ({ pins }: { pins: Pin[] }): string[] =>
  pins.length > 0
    ? table([['pinned', 'kind'], ...pins.map(({ hash, kind }) => [shortHash(hash), kind])])
    : ['Nothing is pinned.']

export async function pinCommand(hash: string | undefined, given: CommonOptions): Promise<void> {
  answer(given, await cachePin(hash, { cache: cacheOption(given) }), listPins)
}

export async function unpinCommand(hash: string, given: CommonOptions): Promise<void> {
  answer(given, await cacheUnpin(hash, { cache: cacheOption(given) }), listPins)
}

export async function compactCommand(given: CommonOptions): Promise<void> {
  answer(given, await cacheCompact({ cache: cacheOption(given) }), ({ bytesBefore, bytesAfter }) => [
    `The cache's file went from ${formatSize(bytesBefore)} to ${formatSize(bytesAfter)}.`,
  ])
}
