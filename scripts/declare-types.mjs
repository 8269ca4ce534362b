// Writes the declarations that an editor reads, into dist/types/.
import { execFileSync } from 'node:child_process'
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { API, SignatureKind, SymbolFlags } from 'typescript/sync'

const OUT = 'dist/types'
/** A top-level constant or function, with all of its indented lines. */
const DECLARATION = /^(?:export )?declare (?:const|function) (\w+).*(?:\n[ }].*)*/gm
/** A parameter in a table's declaration, with its comment if it has one. */
const MEMBER =
  /^( +\/\*\*(?:(?!\*\/)[\s\S])*\*\/\n)?(( +)(?:readonly )?(\w+)\??: (?:import\(".*?"\)\.)?Parameter<(.*))$/gm

/** The doc comment that a parameter has in the source, within a table, a task's last argument or a definition's `parameters`. */
function commentInSource(checker, owner, name) {
  const type = checker.getTypeOfSymbol(owner)
  const options = checker.getSignaturesOfType(type, SignatureKind.Call).at(-1)?.getParameters().at(-1)
  const holder = options ?? checker.getPropertyOfType(type, 'parameters') ?? owner
  const table = checker.getNonNullableType(checker.getTypeOfSymbol(holder))
  return checker.getPropertyOfType(table, name)?.getDocumentationComment(checker).replace(/\s+/g, ' ')
}

/** The compiler drops the comments of the parameters that one table takes from another. This puts them back. */
function restoreComments({ checker, program }, source) {
  const path = join(OUT, source.replace(/\.ts$/, '.d.ts'))
  const text = readFileSync(path, 'utf8')
  if (!text.includes('Parameter<')) return
  const file = program.getSourceFile(resolve(source))
  const restored = text.replace(DECLARATION, (declaration, ownerName) => {
    const owner = checker.resolveName(ownerName, SymbolFlags.Value, file)
    return declaration.replace(MEMBER, (member, kept, line, indent, name, type) => {
      if (kept || !owner) return member
      const comment =
        commentInSource(checker, owner, name) || (type.startsWith('null,') && "It is accepted only at CASA's default.")
      return comment ? `${indent}/** ${comment} */\n${line}` : member
    })
  })
  writeFileSync(path, restored)
}

export function declareTypes() {
  const flags = ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly', '--noCheck']
  rmSync(OUT, { recursive: true, force: true })
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags, '--rootDir', '.', '--outDir', OUT], {
    stdio: 'inherit',
  })
  for (const name of ['bench', 'scripts', 'app/cli', 'app/convert', 'examples', 'app/web'])
    rmSync(join(OUT, name), { recursive: true })
  const api = new API()
  try {
    const config = resolve('tsconfig.json')
    const project = api.createSnapshot({ openProjects: [config] }).getConfiguredProject(config)
    for (const name of readdirSync('nodes', { recursive: true }))
      if (name.endsWith('.ts')) restoreComments(project, join('nodes', name))
  } finally {
    api.close()
  }
}
