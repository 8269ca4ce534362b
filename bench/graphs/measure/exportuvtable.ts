// A tenth of the channels of the benchmark's set, as a uv table of 200 MB.
import { exportuvtable, param, readVis } from 'recube'

export default exportuvtable(readVis(param('vis', 'line.ms')), { file: 'uv.txt', field: 'Disk', spw: '*:0~23' })
