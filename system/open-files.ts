import { Recent } from './recent.ts'

const MAX_OPEN = 4

/** A thread keeps its few latest files of one kind open, by their stamps, and closes them with itself. */
export class OpenFiles<File extends { close(): void }> extends Recent<File> {
  constructor() {
    super(MAX_OPEN, (file) => file.close())
  }
}
