import { exportuvfits, param, readVis } from 'recube'

const options = { fitsfile: 'out.uvfits', field: 'Disk', spw: '0', datacolumn: 'data' }

export default [exportuvfits(readVis(param('vis', 'line.ms')), options)]
