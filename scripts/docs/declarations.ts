// What the source says of each task and the registry cannot know: doc comments, and the shape of the result.
// The compiler is asked, so a comment is found however its table is spread, picked or passed through a kit.
import { join, relative, sep } from 'node:path'
import { API, type Checker, SignatureKind, type Symbol as TsSymbol, type Type } from 'typescript/sync'

/** What a handle's value is: one of `OPAQUE_TYPES`, or 'string', 'number', 'boolean', 'list', 'record' or 'unknown'. */
export type ValueKind = string

/** A handle that hangs from a result. A name of `[n]` stands for any number. */
export interface Output {
  readonly name: string
  readonly description: string
  readonly value: ValueKind
  readonly outputs: readonly Output[]
}

export interface Declaration {
  readonly value: ValueKind
  readonly description: string
  /** The task's folder in `nodes/`. */
  readonly subject: string
  /** Each parameter's doc comment, by its name. */
  readonly comments: ReadonlyMap<string, string>
  readonly outputs: readonly Output[]
  /** The fields of a result that is plain data. */
  readonly fields: readonly string[]
}

/** Values whose fields are recube's own. A graph only passes them on. */
const OPAQUE_TYPES = ['Vis', 'Image', 'PvDiagram', 'CalTable', 'Plot']

/** The property of a handle's type that has the type of its value. */
const VALUE = '_value'

const commentOf = (checker: Checker, symbol: TsSymbol): string =>
  symbol.getDocumentationComment(checker).replace(/\s+/g, ' ').trim()

/** The type of a handle's value, or undefined if this is no handle. */
function valueType(checker: Checker, type: Type): Type | undefined {
  const value = checker.getPropertyOfType(type, VALUE)
  return value && checker.getNonNullableType(checker.getTypeOfSymbol(value))
}

function kindOf(checker: Checker, result: Type): ValueKind {
  const value = valueType(checker, result)
  if (!value) return checker.getSignaturesOfType(result, SignatureKind.Call).length > 0 ? 'unknown' : 'record'
  const name = checker.typeToString(value)
  if ([...OPAQUE_TYPES, 'string', 'number', 'boolean'].includes(name)) return name
  if (checker.isArrayType(value)) return 'list'
  return value.isObjectType() ? 'record' : 'unknown'
}

/** A result's properties: the fields of its value, and the others. Symbols and `_value` are left out. */
function propertiesOf(checker: Checker, result: Type): { fields: TsSymbol[]; others: TsSymbol[] } {
  const value = valueType(checker, result)
  const all = checker.getPropertiesOfType(result).filter(({ name }) => !name.startsWith('_'))
  const fields = all.filter(({ name }) => value && checker.getPropertyOfType(value, name))
  return { fields, others: all.filter((property) => !fields.includes(property)) }
}

function outputsOf(checker: Checker, result: Type, depth: number): Output[] {
  if (depth === 0) return []
  const named = propertiesOf(checker, result).others.map((property) => ({
    name: property.name,
    description: commentOf(checker, property),
    value: kindOf(checker, checker.getTypeOfSymbol(property)),
    outputs: outputsOf(checker, checker.getTypeOfSymbol(property), depth - 1),
  }))
  // The items of a handle's list are fields of its value.
  const numbered = valueType(checker, result) ? [] : checker.getIndexInfosOfType(result)
  return [
    ...named,
    ...numbered.map(({ valueType }) => ({
      name: '[n]',
      description: '',
      value: kindOf(checker, valueType),
      outputs: outputsOf(checker, valueType, depth - 1),
    })),
  ]
}

function fieldsOf(checker: Checker, result: Type): string[] {
  const value = valueType(checker, result)
  if (!value || checker.isArrayType(value) || OPAQUE_TYPES.includes(checker.typeToString(value))) return []
  return propertiesOf(checker, result).fields.map(({ name }) => name)
}

function declarationOf(checker: Checker, task: TsSymbol, nodes: string): Declaration {
  // Of several overloads, the last is the most general.
  const signature = checker.getSignaturesOfType(checker.getTypeOfSymbol(task), SignatureKind.Call).at(-1)
  const options = signature?.getParameters().at(-1)
  if (!signature || !options) throw new Error(`The task ${task.name} is not a function with arguments.`)
  const parameters = checker.getPropertiesOfType(checker.getNonNullableType(checker.getTypeOfSymbol(options)))
  const result = checker.getReturnTypeOfSignature(signature)
  return {
    description: commentOf(checker, task),
    subject: relative(nodes, task.declarations[0].path).split(sep)[0],
    comments: new Map(parameters.map((parameter) => [parameter.name, commentOf(checker, parameter)])),
    value: kindOf(checker, result),
    outputs: outputsOf(checker, result, 2),
    fields: fieldsOf(checker, result),
  }
}

/** The declarations of these tasks, by name. `index` is the path of the file that exports them. */
export function readDeclarations(index: string, names: readonly string[]): Map<string, Declaration> {
  const api = new API()
  try {
    const project = api.createSnapshot({ openFiles: [index] }).getDefaultProjectForFile(index)
    const module = project?.checker.getSymbolOfSourceFile(index)
    if (!project || !module) throw new Error(`The compiler cannot open ${index}.`)
    const { checker } = project
    return new Map(
      names.map((name) => {
        const exported = checker.getMemberInModuleExports(module, name)
        if (!exported) throw new Error(`The task ${name} is registered, but ${index} does not export it.`)
        return [name, declarationOf(checker, checker.getAliasedSymbol(exported), join(index, '..'))]
      }),
    )
  } finally {
    api.close()
  }
}
