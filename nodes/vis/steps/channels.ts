import type { ChannelRange } from '../../../src/vis/chunk.ts'
import { channelCount, takeChannels } from '../../../src/vis/take-channels.ts'
import { readSource } from '../source.ts'
import { defineStep } from '../step.ts'
import type { Source } from '../vis.ts'

const channelsStep = defineStep({
  name: 'channels',
  version: 1,
  read: ([source], channels: readonly ChannelRange[], work) => takeChannels(readSource(work, source), channels),
})

/** A source with only these channels. All of them leave it as it is, so that its keys do not change. */
export function withChannels(source: Source, channels: readonly ChannelRange[], all: number): Source {
  return channelCount(channels) === all ? source : channelsStep(source, channels)
}
