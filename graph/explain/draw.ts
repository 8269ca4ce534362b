// A folded graph as text, Mermaid or DOT.
import type { FoldedGraph, GraphNode } from './fold.ts'
import { oneLine } from './format.ts'

const LINE_CHARACTERS = 60

function wrap(items: readonly string[]): string[] {
  const lines: string[] = []
  for (const item of items.map(oneLine)) {
    const last = lines.length - 1
    if (last >= 0 && lines[last].length + item.length < LINE_CHARACTERS) lines[last] += `, ${item}`
    else lines.push(item)
  }
  return lines
}

const details = ({ parameters, stages }: GraphNode): string[] => [
  ...wrap(Object.entries(parameters).map(([name, value]) => `${name}=${value}`)),
  ...wrap(Object.entries(stages).map(([stage, count]) => `${stage} ×${count}`)).map((line) => `[${line}]`),
]

/** A tree from the inputs down. A call with several inputs is drawn under the last, and named under the others. */
function text({ nodes, edges }: FoldedGraph): string[] {
  const lines: string[] = []
  const lastEdge = new Map([...edges].sort((a, b) => a.from - b.from).map((edge) => [edge.to, edge]))
  const isShared = (id: number): boolean => edges.filter(({ to }) => to === id).length > 1
  const title = (id: number): string => `${oneLine(nodes[id - 1].name)}${isShared(id) ? ` #${id}` : ''}`
  const draw = (id: number, lead: string, indent: string): void => {
    const out = edges.filter(({ from }) => from === id)
    lines.push(
      lead + title(id),
      ...details(nodes[id - 1]).map((line) => `${indent}${out.length > 0 ? '│' : ' '}   ${line}`),
    )
    for (const edge of out) {
      const isLast = edge === out.at(-1)
      const branch = `${indent}${isLast ? '└' : '├'}─ ${edge.label ? `${edge.label} → ` : ''}`
      if (lastEdge.get(edge.to) === edge) draw(edge.to, branch, indent + (isLast ? '   ' : '│  '))
      else lines.push(`${branch}(to ${title(edge.to)})`)
    }
  }
  for (const { id } of nodes) if (!lastEdge.has(id)) draw(id, '', '')
  return lines
}

function mermaid({ nodes, edges }: FoldedGraph): string[] {
  // Mermaid reads HTML and Markdown in a label, so all but the plainest characters go as their numbers.
  const plain = (line: string): string =>
    line.replace(/[^\p{L}\p{N} .,=×-]/gu, (letter) => `#${letter.codePointAt(0)};`)
  return [
    'flowchart TD',
    ...nodes.map((node) => `  n${node.id}["${[oneLine(node.name), ...details(node)].map(plain).join('<br>')}"]`),
    ...edges.map(({ from, to, label }) => `  n${from} -->${label ? `|"${plain(label)}"|` : ''} n${to}`),
  ]
}

function dot({ nodes, edges }: FoldedGraph): string[] {
  const plain = (line: string): string => line.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')
  return [
    'digraph recube {',
    '  node [shape=box]',
    ...nodes.map((node) => `  n${node.id} [label="${[oneLine(node.name), ...details(node)].map(plain).join('\\n')}"]`),
    ...edges.map(({ from, to, label }) => `  n${from} -> n${to}${label ? ` [label="${plain(label)}"]` : ''}`),
    '}',
  ]
}

export const DRAWINGS = { text, mermaid, dot }
