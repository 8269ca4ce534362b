import type { ChannelRange } from '../../../src/vis/chunk.ts'
import { channelCount, takeChannels } from '../../../src/vis/take-channels.ts'
import { readSource } from '../../kit/blocks/source.ts'
import { blockView } from '../../kit/blocks/view.ts'
import type { Source } from '../../kit/blocks/vis.ts'

const channelsStep = blockView({
  name: 'channels',
  version: 1,
  read: ([source], channels: readonly ChannelRange[], work) => takeChannels(readSource(work, source), channels),
})

/** A source with only these channels. All of them leave it as it is, so that its keys do not change. */
export function withChannels(source: Source, channels: readonly ChannelRange[], all: number): Source {
  return channelCount(channels) === all ? source : channelsStep(source, channels)
}
