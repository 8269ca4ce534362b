import { exportms, param, readVis, split } from 'recube'

const target = split(readVis(param('vis', 'line.ms')), {
  field: 'Disk',
  datacolumn: 'data',
  antenna: param('antenna', ''),
  uvrange: param('uvrange', ''),
  width: param('width', 1),
  timebin: param('timebin', '0s'),
})

export default [exportms(target, { outputvis: 'out.ms' })]
