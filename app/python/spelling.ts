// Rewrites the TypeScript in a message or a doc comment as Python. Text in quotes may be the user's, and is left alone.
import { registry } from '../../graph/registry.ts'

/** A quote that opens after a letter is an apostrophe. */
const QUOTED = /(?<![\w'"])(?:'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*")(?!\w)/g
/** Stands around the number of a piece that has been set aside. It is for private use, and so in no message. */
const MARK = '\ue000'
const SET_ASIDE = new RegExp(`${MARK}(\\d+)${MARK}`, 'g')

/** An object with no other inside it. Before it may come the call that it ends, or words that show it as parameters. */
const OBJECT = /(\b(\w+)\((?:[^()]|\([^()]*\))*?|by name, as in )?\{ ([^{}]*) \}/g
const SETTING = new RegExp(`(?<=[\\s(\`])(\\w+): (?=${MARK}|\\[|(?:True|False)\\b|-?\\d[\\d.e_]*(?![\\w~:]))`, 'g')
/** The word "true" is also plain English, as in "its true flux". A word in a path is neither. */
const CONSTANT =
  /(?<![\w/.-])(?:false|null|true(?! (?!or |and |to |is )[a-z])|(?<==|= |: )true|(?<== |given )undefined)(?![\w/-]|\.\w)/g
const CONSTANTS: Readonly<Record<string, string>> = { true: 'True', false: 'False', null: 'None', undefined: 'None' }
/** An option of a run, unless it is in a sentence about a command. */
const OPTION =
  /(?<!recube (?:cache|worker|run|view)[^.]*)--(set|cache|threads|memory|remote|read-only|queue|wait|port)\b/g

const isParameter = (name: string): boolean =>
  [...registry.values()].some(({ parameters }) => Object.hasOwn(parameters, name))

/** The names and values of `a: 1, b: [2, 3], c`. */
function membersOf(body: string): [name: string, value: string][] {
  return (body.match(/(?:[^,[(\ue001]|\[[^\]]*\]|\([^)]*\)|\ue001[^\ue002]*\ue002)+/g) ?? []).map((member) => {
    const [name, ...value] = member.trim().split(': ')
    return [name, value.join(': ') || '...']
  })
}

function respellObject(_: string, lead = '', task: string | undefined, body: string): string {
  const members = membersOf(body)
  const parameters = task === undefined ? undefined : (registry.get(task)?.parameters ?? {})
  const isLast = /(\(|, |in )$/.test(lead)
  if (isLast && (!parameters || members.some(([name]) => Object.hasOwn(parameters, name))))
    return lead + members.map(([name, value]) => `${name}=${value}`).join(', ')
  const key = (name: string): string => (/^\w+$/.test(name) ? `'${name}'` : name)
  return `${lead}\ue001${members.map(([name, value]) => `${key(name)}: ${value}`).join(', ')}\ue002`
}

export function inPython(text: string): string {
  const quoted: string[] = []
  let plain = text.replace(QUOTED, (piece) => `${MARK}${quoted.push(piece) - 1}${MARK}`)
  // Each pass takes the innermost objects. Their braces are disguised, so that the next sees those around them.
  for (let before = ''; before !== plain; ) {
    before = plain
    plain = plain.replace(OBJECT, respellObject)
  }
  return plain
    .replace(CONSTANT, (word) => CONSTANTS[word])
    .replace(SETTING, (whole, name) => (isParameter(name) ? `${name}=` : whole))
    .replace(OPTION, (_, name) => `${name === 'read-only' ? 'readOnly' : name}=`)
    .replace(/(?<=\[) | (?=\])/g, '')
    .replaceAll("the graph file's folder", 'the current folder')
    .replaceAll('\ue001', '{')
    .replaceAll('\ue002', '}')
    .replace(SET_ASIDE, (_, index) => quoted[Number(index)])
}
