// The small controls that several parts of the page use.
import type { ComponentChildren, JSX } from 'preact'
import { useState } from 'preact/hooks'

interface ChoiceProps<Value extends string> {
  readonly label: string
  readonly value: Value
  /** Values, or values with their names. */
  readonly options: readonly (Value | readonly [Value, string])[]
  onChange(value: Value): void
}

const named = <Value extends string>(options: ChoiceProps<Value>['options']): (readonly [Value, string])[] =>
  options.map((option) => (typeof option === 'string' ? [option, option] : option))

export function Choice<Value extends string>({ label, value, options, onChange }: ChoiceProps<Value>): JSX.Element {
  return (
    <label>
      <span>{label}</span>
      <select
        aria-label={label}
        title={named(options).find(([id]) => id === value)?.[1]}
        value={value}
        onChange={(event) => onChange(event.currentTarget.value as Value)}
      >
        {named(options).map(([id, name]) => (
          <option key={id} value={id}>
            {name}
          </option>
        ))}
      </select>
    </label>
  )
}

/** A choice whose options are all in sight. */
export function Buttons<Value extends string>({ label, value, options, onChange }: ChoiceProps<Value>): JSX.Element {
  return (
    <fieldset class="buttons" aria-label={label}>
      {named(options).map(([id, name]) => (
        <button type="button" key={id} aria-pressed={id === value} onClick={() => onChange(id)}>
          {name}
        </button>
      ))}
    </fieldset>
  )
}

interface ButtonProps extends Omit<JSX.IntrinsicElements['button'], 'type'> {
  readonly children: ComponentChildren
}

export const Button = (props: ButtonProps): JSX.Element => <button type="button" {...props} />

export function Check({
  label,
  value,
  onChange,
}: {
  label: string
  value: boolean
  onChange(value: boolean): void
}): JSX.Element {
  return (
    <label>
      <input type="checkbox" checked={value} onChange={() => onChange(!value)} /> {label}
    </label>
  )
}

export function ZoomButtons({ onZoom, onFit }: { onZoom(factor: number): void; onFit(): void }): JSX.Element {
  return (
    <div class="buttons">
      <Button aria-label="Zoom in" onClick={() => onZoom(1.5)}>
        +
      </Button>
      <Button aria-label="Zoom out" onClick={() => onZoom(1 / 1.5)}>
        −
      </Button>
      <Button onClick={onFit}>Fit</Button>
    </div>
  )
}

interface FieldProps {
  readonly label: string
  readonly value: string
  /** How many characters fit on a line. The field grows to show them all. */
  readonly columns: number
  onChange(value: string): void
}

/**
 * A text field that calls `onChange` on Enter or on losing focus, and then shows `value` again. What is being typed
 * stays whatever else happens.
 */
export function Field({ label, value, columns, onChange }: FieldProps): JSX.Element {
  const [typed, setTyped] = useState<string>()
  const text = typed ?? value
  const commit = ({ currentTarget }: { currentTarget: HTMLTextAreaElement }): void => {
    setTyped(undefined)
    if (currentTarget.value !== value) onChange(currentTarget.value)
  }
  return (
    <label class="field">
      <span>{label}</span>
      <textarea
        aria-label={label}
        value={text}
        rows={Math.min(8, Math.ceil(text.length / columns) || 1)}
        style={{ '--columns': columns }}
        spellcheck={false}
        data-typing={typed === undefined ? undefined : ''}
        onInput={(event) => setTyped(event.currentTarget.value)}
        onBlur={(event) => typed !== undefined && commit(event)}
        onKeyDown={(event) => {
          if (event.key === 'Escape') setTyped(undefined)
          if (event.key !== 'Enter') return
          event.preventDefault()
          commit(event)
        }}
      />
    </label>
  )
}
