// HTML in which whatever is put into a template stays text.

/** Markup that is safe to put into other markup. */
export class Html {
  readonly text: string

  constructor(text: string) {
    this.text = text
  }
}

export type HtmlContent = Html | string | number | false | undefined | null | readonly HtmlContent[]

function toMarkup(content: HtmlContent): string {
  if (content instanceof Html) return content.text
  if (Array.isArray(content)) return content.map(toMarkup).join('')
  if (content === false || content === undefined || content === null) return ''
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
}

export const html = (parts: TemplateStringsArray, ...contents: HtmlContent[]): Html =>
  new Html(parts.map((part, at) => part + toMarkup(contents[at])).join(''))

/** A table with a column for each entry of `columns`. It is left out if there are no rows. */
export function table<Row>(
  rows: readonly Row[],
  columns: Readonly<Record<string, (row: Row) => HtmlContent>>,
): HtmlContent {
  const head = Object.keys(columns).map((name) => html`<th>${name}</th>`)
  const body = rows.map(
    (row) => html`<tr>${Object.values(columns).map((cellOf) => html`<td>${cellOf(row)}</td>`)}</tr>\n`,
  )
  return rows.length > 0 && html`<div class="wide"><table><tr>${head}</tr>\n${body}</table></div>\n`
}

export const joined = (items: readonly HtmlContent[]): HtmlContent[] => items.map((item, at) => [at > 0 && ', ', item])

const STYLE = `
:root { color-scheme: light dark; font: 15px/1.45 system-ui, sans-serif }
body { max-width: 82rem; margin: 2rem auto; padding: 0 1rem }
h2 { border-bottom: 1px solid #8886; margin-top: 2.2rem }
nav a { margin-right: 1rem }
table { border-collapse: collapse; margin: .6rem 0; font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top; padding: .2rem 1.1rem .2rem 0; border-bottom: 1px solid #8883 }
td > span { overflow-wrap: anywhere }
td b { font-weight: 600 }
tr:has(:target) { background: #d9770630 }
:target { scroll-margin-top: 30vh }
h2:target { scroll-margin-top: 0 }
.wide { overflow-x: auto }
.aside { font-weight: normal; font-size: 1rem; color: color-mix(in srgb, CanvasText 68%, Canvas) }
.aside a, td a { white-space: nowrap }
.prose { max-width: 52rem }
.warning { border-left: 4px solid #d97706; padding-left: .7rem }
.pictures { display: flex; flex-wrap: wrap; gap: 1rem; align-items: start }
figure { margin: 0; flex: 1 1 calc(.75px * var(--width, 400)); max-width: calc(1px * var(--width, 400)); min-width: 0 }
.frame { aspect-ratio: var(--width) / var(--height) }
[popover] { border: 0; padding: 0; background: none }
[popover]:not(:popover-open) { display: block; position: static; width: auto }
[popover] button { display: block; width: 100%; border: 0; padding: 0; background: none; cursor: zoom-in }
img { display: block; width: 100% }
:popover-open { width: 100vw; height: 100vh; background: #000d }
:popover-open button { min-height: 100%; cursor: zoom-out }
:popover-open img { margin: auto; width: calc(2px * var(--width)); max-width: max(100%, 1.5px * var(--width)) }`

/** A section with nothing in it is left out. */
export function page(title: string, sections: Readonly<Record<string, readonly HtmlContent[]>>): string {
  const filled = Object.entries(sections).filter(([, parts]) => parts.some(Boolean))
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>${title}</title>
<style>${new Html(STYLE)}</style>
<h1>${title}</h1>
<nav>${filled.map(([name]) => html`<a href="#${name}">${name}</a>`)}</nav>
${filled.map(([name, parts]) => html`<h2 id="${name}">${name}</h2>\n${parts}`)}
</html>
`.text
}
