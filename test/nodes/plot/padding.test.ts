import { expect, test } from 'vitest'
import { defineTask } from '../../../graph/define-task.ts'
import { shrinkPlane } from '../../../nodes/plot/imview.ts'
import { cubeOf, headerOf, project, radioChannels } from '../image/support.ts'

const WINDOW = { x: 0, y: 0, nx: 10, ny: 10, step: 1 }
const plotNoise = defineTask({
  name: 'plotNoise',
  run: ({ planes: [plane], header: { geometry } }, _, context) =>
    context.call(shrinkPlane, { plane, geometry, window: WINDOW, keepsPeaks: false }),
})

test("zeros outside the field do not lower a plot's sigma", async () => {
  const plane = Float32Array.from({ length: 100 }, (_, at) => (at < 40 ? 0 : [-3, -2, -1, 1, 2, 3][at % 6]))
  const image = cubeOf({ header: headerOf(10, 10, radioChannels(1)), planes: [plane] })
  const { values } = await project().run(plotNoise(image))
  expect(values.noise).toBeCloseTo(2 * 1.4826, 6)
})
