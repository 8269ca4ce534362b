// Analyses a function's source for everything that its key needs. It also lists the syntax that can be analysed.
import type { AnyNode, MemberExpression } from 'acorn'
import type { Hash } from '../../cache/hash.ts'
import { freeNames, type NameUse } from './free-names.ts'
import { freshRealm } from './realm.ts'
import { nameOf, parseFunction, runsWhenCalled, type Syntax } from './syntax.ts'
import { type Trait, traitOfName } from './traits.ts'

export interface FunctionAnalysis {
  readonly hash: Hash
  readonly uses: readonly NameUse[]
  readonly traits: ReadonlySet<Trait>
  /** It uses the object that it is called on. */
  readonly usesThis: boolean
  /** What it uses of the class that it was written in: `super`, or a private name. */
  readonly usesOfClass?: string
  /** For a class: the source of each member that it declares. */
  readonly members?: readonly string[]
  readonly usesImportMeta: boolean
  /** Something from the enclosing scope that the inspector cannot show, such as an arrow function's `this`. */
  readonly hidden?: string
  /** Syntax that cannot be followed. A package may use it, because a package is keyed by its files. */
  readonly unknown?: string
}

/** Syntax whose result follows from its parts and from the variables that it names. */
const KNOWN_SYNTAX = new Set(
  `ArrayExpression ArrayPattern ArrowFunctionExpression AssignmentExpression AssignmentPattern AwaitExpression
  BinaryExpression BlockStatement BreakStatement CallExpression CatchClause ChainExpression ClassBody ClassDeclaration
  ClassExpression ConditionalExpression ContinueStatement DebuggerStatement DoWhileStatement EmptyStatement
  ExpressionStatement ForInStatement ForOfStatement ForStatement FunctionDeclaration FunctionExpression Identifier
  IfStatement LabeledStatement Literal LogicalExpression MemberExpression MetaProperty MethodDefinition NewExpression
  ObjectExpression ObjectPattern PrivateIdentifier Property PropertyDefinition RestElement ReturnStatement
  SequenceExpression SpreadElement StaticBlock Super SwitchCase SwitchStatement TaggedTemplateExpression
  TemplateElement TemplateLiteral ThisExpression ThrowStatement TryStatement UnaryExpression UpdateExpression
  VariableDeclaration VariableDeclarator WhileStatement YieldExpression`.split(/\s+/),
)
const KNOWN_META = /^(url|dirname|filename)$/
const KNOWN_OF_CONSTRUCTOR = /^(name|from|of|BYTES_PER_ELEMENT)$/

const analyses = new Map<string, FunctionAnalysis>()

const memberName = (node: AnyNode): string | undefined =>
  node.type === 'MemberExpression' ? nameOf(node.property, node.computed) : undefined

const isImportMeta = (node: AnyNode): boolean => node.type === 'MetaProperty' && node.meta.name === 'import'

/** The enclosing function, class field or static block that determines `this` at a syntax node. */
function ownerOf(syntax: Syntax, node: AnyNode): AnyNode {
  const parent = syntax.parentOf(node)
  const isField = parent.type === 'PropertyDefinition' && parent.value === node
  return isField || /^(Function|StaticBlock)/.test(parent.type) ? parent : ownerOf(syntax, parent)
}

/** If a syntax node is `this`, `super`, `new.target` or `arguments`, that word. */
function takenFromOwner(syntax: Syntax, node: AnyNode): string | undefined {
  if (node.type === 'ThisExpression') return 'this'
  if (node.type === 'Super') return 'super'
  if (node.type === 'MetaProperty' && node.meta.name === 'new') return 'new.target'
  const isArguments = node.type === 'Identifier' && node.name === 'arguments'
  return isArguments && memberName(syntax.parentOf(node)) !== 'arguments' ? 'arguments' : undefined
}

/** `x.constructor` could be `Function`, which runs arbitrary text. This is true for the uses that cannot run any. */
function isKnownConstructor(syntax: Syntax, node: MemberExpression): boolean {
  const parent = syntax.parentOf(node)
  if (node.object.type === 'ThisExpression' || parent.type === 'BinaryExpression') return true
  if (parent.type === 'AssignmentExpression') return parent.left === node
  if (parent.type !== 'NewExpression') return KNOWN_OF_CONSTRUCTOR.test(memberName(parent) ?? '')
  const isText = (part: AnyNode): boolean =>
    part.type === 'TemplateLiteral' || (part.type === 'Literal' && typeof part.value === 'string')
  return parent.callee === node && !parent.arguments.some(isText)
}

function traitAt(syntax: Syntax, node: AnyNode): Trait | undefined {
  const parent = syntax.parentOf(node)
  switch (node.type) {
    case 'MemberExpression': {
      const name = memberName(node)
      if (name === 'constructor' && isKnownConstructor(syntax, node)) return 'known constructor'
      if (name !== undefined) return traitOfName(name)
      // A method whose name is worked out may be any method.
      return node.computed && parent.type === 'CallExpression' && parent.callee === node ? 'locale' : undefined
    }
    case 'Property':
      return parent.type === 'ObjectPattern' ? traitOfName(nameOf(node.key, node.computed)) : undefined
    case 'Literal':
      return traitOfName(node.value)
    case 'TemplateElement':
      return traitOfName(node.value.cooked)
    case 'CatchClause':
      return node.param ? 'error' : undefined
    case 'CallExpression':
    case 'NewExpression':
      return parent.type !== 'ThrowStatement' && /Error$/.test(nameOf(node.callee, false) ?? '') ? 'error' : undefined
    default:
      return undefined
  }
}

function unknownAt(syntax: Syntax, node: AnyNode): string | undefined {
  if (!KNOWN_SYNTAX.has(node.type)) return node.type === 'WithStatement' ? 'the with statement' : node.type
  return isImportMeta(node) && !KNOWN_META.test(memberName(syntax.parentOf(node)) ?? '') ? 'import.meta' : undefined
}

/**
 * Whether a class has a field with a computed name. V8 evaluates that name once, on defining the class, and hides it.
 */
function hasComputedField({ root }: Syntax): boolean {
  const members = root.type === 'ClassExpression' ? root.body.body : []
  return members.some((member) => {
    if (member.type !== 'PropertyDefinition' || member.static || !member.computed) return false
    const { key } = member
    const isOfSymbol = key.type === 'MemberExpression' && nameOf(key.object, false) === 'Symbol'
    return key.type !== 'Literal' && !(isOfSymbol && Object.hasOwn(freshRealm.Symbol, memberName(key) ?? ''))
  })
}

function analyse(source: string): FunctionAnalysis {
  const syntax = parseFunction(source)
  const nodes = syntax.nodes.filter((node) => runsWhenCalled(syntax, node))
  const found = <Item>(find: (syntax: Syntax, node: AnyNode) => Item | undefined): Item[] =>
    nodes.flatMap((node) => find(syntax, node) ?? [])
  const takenFrom = (isOwner: (owner: AnyNode) => boolean): string[] =>
    found((_, node) => {
      const name = takenFromOwner(syntax, node)
      return name && isOwner(ownerOf(syntax, node)) ? name : undefined
    })
  const fromRoot = takenFrom((owner) => owner === syntax.root)
  const [fromOutside] = takenFrom((owner) => syntax.parentOf(owner) === syntax.program)
  const privateNames = syntax.nodes.filter((node) => node.type === 'PrivateIdentifier')
  const declared = privateNames.filter((node) => /Definition$/.test(syntax.parentOf(node).type))
  const borrowed = privateNames.find(({ name }) => !declared.some((other) => other.name === name))
  const usesImport = nodes.some(({ type }) => type === 'ImportExpression')
  return {
    hash: syntax.hash,
    uses: freeNames(syntax),
    traits: new Set(found(traitAt)),
    usesThis: fromRoot.includes('this') || fromRoot.includes('super'),
    usesOfClass: fromRoot.includes('super') ? 'super' : borrowed && `#${borrowed.name}`,
    members: syntax.root.type === 'ClassExpression' ? syntax.root.body.body.map(syntax.textOf) : undefined,
    usesImportMeta: nodes.some(isImportMeta),
    hidden: usesImport ? 'import()' : fromOutside && `${fromOutside} inside an arrow function`,
    unknown: hasComputedField(syntax) ? 'a class field with a computed name' : found(unknownAt)[0],
  }
}

export function analyseFunction(source: string): FunctionAnalysis {
  const analysis = analyses.get(source) ?? analyse(source)
  analyses.set(source, analysis)
  return analysis
}
