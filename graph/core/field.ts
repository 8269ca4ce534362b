// The task behind `handle.name` and `handle[index]`.
import { GraphError, suggest } from './errors.ts'
import { isList, isRecord } from './keys.ts'

export interface FieldAccess {
  readonly of: unknown
  readonly name: string
  /** What the user knows `of` as, such as `tclean.summary.planes`. */
  readonly owner: string
  /** The handles that hang from its handle, which are not in its value. */
  readonly parts: readonly string[]
}

const isIndex = (name: string): boolean => /^-?\d+$/.test(name)

/** As a user would write it after its owner. */
export const fieldSuffix = (name: string): string => (isIndex(name) ? `[${name}]` : `.${name}`)

function whatItHas({ of, name, parts }: FieldAccess): string {
  if (isList(of)) {
    if (of.length === 0) return 'It is an empty list.'
    return `It is a list of ${of.length}: choose from [0] to [${of.length - 1}].`
  }
  const fields = isRecord(of) ? Object.keys(of).filter((one) => of[one] !== undefined && one[0] !== '$') : []
  const known = [...new Set([...parts, ...fields])]
  const kind =
    of === null || of === undefined
      ? 'It has no value.'
      : `It is ${typeof of === 'string' ? 'text' : `a ${typeof of}`}.`
  return [...(isRecord(of) ? [] : [kind]), ...(isRecord(of) || known.length > 0 ? [suggest(name, known)] : [])].join(
    ' ',
  )
}

export const FIELD_TASK = {
  name: 'field',
  internal: true,
  describe(field: FieldAccess): unknown {
    const { of, name, owner } = field
    const has = isList(of) ? name === 'length' || isIndex(name) : isRecord(of) && Object.hasOwn(of, name)
    const value = has ? Reflect.get(of as object, name) : undefined
    if (value !== undefined) return value
    throw new GraphError(`${owner} has no ${isIndex(name) ? fieldSuffix(name) : `field ${name}`}. ${whatItHas(field)}`)
  },
}
