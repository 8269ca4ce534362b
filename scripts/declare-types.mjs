// Writes the declarations that an editor reads, into dist/types/.
import { execFileSync } from 'node:child_process'
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

const OUT = 'dist/types'
/** A parameter in a table's declaration, with its comment if it has one. */
const MEMBER =
  /^( {4}\/\*\*(?:(?!\*\/)[\s\S])*\*\/\n)?( {4}(?:readonly )?(\w+): (?:import\(".*?"\)\.)?Parameter<(.*))$/gm

const declarationOf = (source) => join(OUT, source.replace(/\.ts$/, '.d.ts'))

/** The file, those that it imports, those that they import, and so on. */
function nearest(source) {
  const found = new Set([source])
  for (const file of found) {
    const imports = [...readFileSync(file, 'utf8').matchAll(/^(?:import|export) (?!type)[^'=]*from '(\..*)'/gm)].map(
      ([, path]) => join(dirname(file), path),
    )
    for (const path of imports) if (path.startsWith('nodes')) found.add(path)
  }
  return [...found]
}

/** The compiler drops the comments, with their units and defaults, of the parameters that one table takes from another. */
function restoreComments() {
  const sources = readdirSync('nodes', { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join('nodes', name))
  const texts = new Map(sources.map((source) => [source, readFileSync(declarationOf(source), 'utf8')]))
  const keyOf = (name, type) =>
    name + type.replace(/import\(".*?"\)\./g, '').replace(/^.*?, (?=string \| number \| readonly)/, '')
  const commentsOf = (text) =>
    [...text.matchAll(MEMBER)].flatMap(([, comment, , name, type]) => (comment ? [[keyOf(name, type), comment]] : []))
  for (const [source, text] of texts) {
    if (!text.includes('Parameter<')) continue
    const comments = new Map(
      nearest(source)
        .reverse()
        .flatMap((file) => commentsOf(texts.get(file))),
    )
    const fixed = (type) => (type.startsWith('null,') ? "    /** It is accepted only at CASA's default. */\n" : '')
    const restore = (_, comment, line, name, type) => (comment ?? comments.get(keyOf(name, type)) ?? fixed(type)) + line
    writeFileSync(declarationOf(source), text.replace(MEMBER, restore))
  }
}

export function declareTypes() {
  const flags = [
    '--noEmit',
    'false',
    '--declaration',
    '--emitDeclarationOnly',
    '--noCheck',
    '--rootDir',
    '.',
    '--outDir',
    OUT,
  ]
  rmSync(OUT, { recursive: true, force: true })
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags], { stdio: 'inherit' })
  for (const name of ['bench', 'scripts', 'app/cli', 'app/convert', 'examples', 'app/web'])
    rmSync(join(OUT, name), { recursive: true })
  restoreComments()
}
