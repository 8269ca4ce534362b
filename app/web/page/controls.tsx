// The small controls that several parts of the page use.
import type { JSX } from 'preact'
import { useEffect, useState } from 'preact/hooks'

interface ChoiceProps<Value extends string> {
  readonly label: string
  readonly value: Value
  /** Values, or values with their names. */
  readonly options: readonly (Value | readonly [Value, string])[]
  onChange(value: Value): void
}

export function Choice<Value extends string>({ label, value, options, onChange }: ChoiceProps<Value>): JSX.Element {
  return (
    <label>
      <span>{label}</span>
      <select aria-label={label} value={value} onChange={(event) => onChange(event.currentTarget.value as Value)}>
        {options.map((option) => {
          const [id, name] = typeof option === 'string' ? [option, option] : option
          return (
            <option key={id} value={id}>
              {name}
            </option>
          )
        })}
      </select>
    </label>
  )
}

interface FieldProps {
  readonly label: string
  readonly value: string
  readonly class?: string
  onChange(value: string): void
}

/** A text field that calls `onChange` on Enter or on losing focus. Typing is not disturbed when the page is redrawn. */
export function Field({ label, value, onChange, class: kind }: FieldProps): JSX.Element {
  const [typed, setTyped] = useState(value)
  useEffect(() => setTyped(value), [value])
  return (
    <label class={kind}>
      <span>{label}</span>
      <input
        value={typed}
        spellcheck={false}
        onInput={(event) => setTyped(event.currentTarget.value)}
        onChange={(event) => onChange(event.currentTarget.value)}
      />
    </label>
  )
}
