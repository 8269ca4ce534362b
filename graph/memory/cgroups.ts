// The memory limit that Linux's control groups put on this process.
import { readFileSync } from 'node:fs'
import { join, relative } from 'node:path/posix'

/** Empty for a file that is not there: on another system, in the root group, or where memory is not controlled. */
function linesOf(file: string): string[] {
  try {
    return readFileSync(file, 'utf8').split('\n')
  } catch {
    return []
  }
}

interface Hierarchy {
  /** The line of /proc/self/cgroup that gives this process's group. */
  readonly membership: RegExp
  /** The end of the line of /proc/self/mountinfo that mounts it. */
  readonly mount: RegExp
  readonly limitFiles: readonly string[]
}

const HIERARCHIES: readonly Hierarchy[] = [
  // Above memory.high a process is not killed, but it is slowed almost to a stop.
  { membership: /^0::(.*)/, mount: / - cgroup2 /, limitFiles: ['memory.max', 'memory.high'] },
  {
    membership: /^\d+:(?:[^:]*,)?memory(?:,[^:]*)?:(.*)/,
    mount: / - cgroup \S+ (\S*,)?memory(,|$)/,
    limitFiles: ['memory.limit_in_bytes'],
  },
]

/** mountinfo writes a space as \\040. */
const unescaped = (path: string): string =>
  path.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(Number.parseInt(octal, 8)))

/** The folders of a group and of its ancestors, as far up as one mount shows them. */
function foldersOf(group: string, mountLine: string): string[] {
  const [top, point] = mountLine.split(' ').slice(3, 5).map(unescaped)
  const names = relative(top, group).split('/').filter(Boolean)
  if (names[0] === '..') return []
  return [point, ...names.map((_, at) => join(point, ...names.slice(0, at + 1)))]
}

/**
 * The lowest limit, in bytes, on this process's group and on every group above it, in cgroup version 1 or 2. Infinity
 * if there is none. A batch system limits the job's group and runs the process in a group below it, and Node looks only
 * at the process's own.
 * @param root The root of the file system.
 */
export function cgroupMemory(root: string = '/'): number {
  const [groups, mounts] = ['cgroup', 'mountinfo'].map((name) => linesOf(join(root, 'proc/self', name)))
  const files = HIERARCHIES.flatMap(({ membership, mount, limitFiles }) =>
    groups
      .flatMap((line) => membership.exec(line)?.[1] ?? [])
      .flatMap((group) => mounts.filter((line) => mount.test(line)).flatMap((line) => foldersOf(group, line)))
      .flatMap((folder) => limitFiles.map((name) => join(root, folder, name))),
  )
  // No limit is written 'max', or in version 1 as a number larger than any memory.
  return Math.min(...files.map((file) => Number(linesOf(file)[0])).filter((bytes) => bytes > 0))
}
