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

const STYLE = `
:root { color-scheme: light dark; font: 15px/1.45 system-ui, sans-serif }
body { max-width: 72rem; margin: 2rem auto; padding: 0 1rem }
h2 { border-bottom: 1px solid #8886; margin-top: 2.2rem }
table { border-collapse: collapse; margin: .6rem 0; font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top; padding: .2rem 1.1rem .2rem 0; border-bottom: 1px solid #8883 }
.wide { overflow-x: auto }
.pictures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 28rem), 1fr)); gap: 1rem; align-items: start }
figure { margin: 0 } img { width: 100% } figcaption { opacity: .75 }
.warning { border-left: 4px solid #d97706; padding-left: .7rem }`

export function page(title: string, body: HtmlContent): string {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>${title}</title>
<style>${new Html(STYLE)}</style>
<h1>${title}</h1>
${body}
</html>
`.text
}
