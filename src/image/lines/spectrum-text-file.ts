import { requireText } from '../../formats/text-file.ts'
import type { Profile } from './ranges.ts'
import { parseSpectrum } from './spectrum-text.ts'

export const loadSpectrum = (path: string): Profile =>
  parseSpectrum(requireText(path, 'Give a spectrum saved as text or CSV, or for a cube the result of specflux.'), path)
