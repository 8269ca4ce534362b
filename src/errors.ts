/** The graph asks for something wrong or impossible. The message names the parameter, its value and the remedy. */
export class ParameterError extends Error {
  readonly _tag = 'GraphError'
}

/** A file is missing, damaged or foreign, or its data cannot give a result. The message names the file and the remedy. */
export class DataError extends Error {
  readonly _tag = 'RunError'
}
