/**
 * The one way for a function in `src/` to tell its caller of something doubtful that does not stop it. The function
 * takes a `Warn` and calls it with each message. The caller decides whether to show, store or ignore them.
 */
export type Warn = (text: string) => void

export const ignoreWarnings: Warn = () => {}

/** For a function that also has notes: choices that it made for the user, which need no action. A stage's `work` is one. */
export interface Log {
  readonly warn: Warn
  readonly note: Warn
}
