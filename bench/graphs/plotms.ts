import { exportpng, param, plotms, readVis } from 'recube'

const plot = plotms(readVis(param('vis', 'large.ms')), {
  field: 'Disk',
  xaxis: param('xaxis', 'velocity'),
  avgtime: param('avgtime', '1e8'),
  avgscan: param('avgscan', true),
  avgantenna: param('avgantenna', true),
  coloraxis: 'spw',
  freqframe: 'LSRK',
  restfreq: '230.538GHz',
})

export default [exportpng(plot, { file: 'plot.png' })]
