import { totalmem } from 'node:os'
import { expect, test } from 'vitest'
import { defaultMemory } from '../../../graph/memory/budget.ts'
import { cgroupMemory } from '../../../graph/memory/cgroups.ts'
import { writeFiles } from '../../app/cli/command.ts'

const ROOT = '22 1 8:1 / / rw - ext4 /dev/sda1 rw'
const mountV2 = (top = '/', point = '/sys/fs/cgroup') =>
  `30 22 0:26 ${top} ${point} rw shared:4 - cgroup2 cgroup2 rw,nsdelegate`
const mountV1 = (name, top = '/') => `31 22 0:27 ${top} /sys/fs/cgroup/${name} rw shared:9 - cgroup cgroup rw,${name}`
const NO_LIMIT_V1 = '9223372036854771712\n'

/** A folder that stands for the root of a file system. */
const system = (groups, mounts, limits) =>
  writeFiles({
    'proc/self/cgroup': `${groups.join('\n')}\n`,
    'proc/self/mountinfo': `${[ROOT, ...mounts].join('\n')}\n`,
    ...Object.fromEntries(Object.entries(limits).map(([file, text]) => [`sys/fs/cgroup/${file}`, text])),
  })

test('in version 2 the least limit of any ancestor holds, and the default budget is half of it', () => {
  const root = system(['0::/slurm/job_7/step_0/task_0'], [mountV2()], {
    'slurm/memory.max': '8000000000\n',
    'slurm/job_7/memory.max': '1000000000\n',
    'slurm/job_7/step_0/memory.max': 'max\n',
    'slurm/job_7/step_0/task_0/memory.max': '2000000000\n',
    'slurm/job_8/memory.max': '1000\n',
  })
  expect(cgroupMemory(root)).toBe(1e9)
  expect(defaultMemory(root)).toBe(500e6)
})

test('memory.high counts as a limit', () => {
  const limits = { 'a/memory.max': 'max\n', 'a/memory.high': '700000000\n' }
  expect(cgroupMemory(system(['0::/a/b'], [mountV2()], limits))).toBe(7e8)
})

test("in version 1 it is the memory controller's group that counts, beside an empty version 2", () => {
  const groups = ['5:cpu,cpuacct:/other', '4:hugetlb,memory:/pbs/job:1/step', '0::/']
  const mounts = [mountV1('cpu,cpuacct'), mountV1('hugetlb,memory'), mountV2('/', '/sys/fs/cgroup/unified')]
  const root = system(groups, mounts, {
    'hugetlb,memory/memory.limit_in_bytes': NO_LIMIT_V1,
    'hugetlb,memory/other/memory.limit_in_bytes': '1000\n',
    'hugetlb,memory/pbs/job:1/memory.limit_in_bytes': '3000000000\n',
    'hugetlb,memory/pbs/job:1/step/memory.limit_in_bytes': NO_LIMIT_V1,
  })
  expect(cgroupMemory(root)).toBe(3e9)
})

test('a container sees its own group at the top of the mount', () => {
  const docker = system(['4:memory:/docker/abc'], [mountV1('memory', '/docker/abc')], {
    'memory/memory.limit_in_bytes': '600000000\n',
  })
  expect(cgroupMemory(docker)).toBe(6e8)
  const spaced = system(['0::/'], [mountV2('/', '/sys/fs/cgroup/a\\040b')], { 'a b/memory.max': '900000000\n' })
  expect(cgroupMemory(spaced)).toBe(9e8)
})

test("with no limit, or no groups, the default is half of the machine's memory", () => {
  const unlimited = system(['4:memory:/a'], [mountV1('memory')], { 'memory/a/memory.limit_in_bytes': NO_LIMIT_V1 })
  const outside = system(['0::/b'], [mountV2('/a')], { 'memory.max': '1000\n' })
  for (const root of [unlimited, outside, writeFiles({})]) expect(defaultMemory(root)).toBe(totalmem() / 2)
})
