import type { Selected } from './selection.ts'
import { withChannels } from './views.ts'
import type { Block } from './vis.ts'
import { mapSources } from './vis.ts'

/** The selected blocks with their new ids, and with the selected channels of the sources that `sourcesOf` gives. */
export function renumberBlocks(
  { meta, fields, windows, blocks }: Selected,
  sourcesOf: (block: Block) => Block['sources'],
): Block[] {
  const fieldIds = new Map(fields.map((field, id) => [field, id]))
  const windowIds = new Map(windows.map(({ window }, id) => [window, id]))
  return blocks.map((block) => {
    const window = windowIds.get(block.window) as number
    const all = meta.windows[block.window].frequencies.length
    const sources = mapSources(sourcesOf(block), (source) => withChannels(source, windows[window].channels, all))
    return { ...block, field: fieldIds.get(block.field) as number, window, sources }
  })
}
