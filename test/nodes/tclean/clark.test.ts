import { expect, test } from 'vitest'
import { project } from '../pipeline/support.ts'

test("tclean's Clark reaches the threshold with Högbom's flux, and grids nothing again", async () => {
  const space = project()
  const [hogbom, found] = [await space.reduce(), await space.reduce({ deconvolver: 'clark' })]
  expect([found.summary.stopcode, found.inputBytes, found.ran.widepsf]).toEqual([2, 0, undefined])
  expect(found.ran.minor).toBeGreaterThan(0)
  expect(Math.abs(found.summary.modelflux / hogbom.summary.modelflux - 1)).toBeLessThan(0.01)
})
