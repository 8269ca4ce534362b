import { existsSync } from 'node:fs'
import { homedir } from 'node:os'
import { join, resolve } from 'node:path'

/** Files written by other people's software, which cannot be kept in the project. */
const folder = resolve(process.env.RECUBE_PUBLIC_DATA || join(homedir(), '.cache/recube-data/public'))

export const hasPublicData = existsSync(folder)
if (!hasPublicData) console.warn('Skipped the tests that need the public data: set RECUBE_PUBLIC_DATA to its folder.')

export const publicFile = (name) => join(folder, name)
