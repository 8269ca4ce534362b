import { expect, test } from 'vitest'
import { PAGES, textOf } from './manual.ts'

test('code that a page quotes is as it is in its file', () => {
  const quotes = PAGES.flatMap((page) => [
    ...textOf(page).matchAll(/^<!-- from (\S+) -->\n\n```typescript\n(.*?)^```/gms),
  ])
  expect(quotes.length).toBeGreaterThan(0)
  for (const [, path, code] of quotes) expect(textOf(path)).toContain(code)
})
