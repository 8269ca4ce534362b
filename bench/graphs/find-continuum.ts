import { findContinuum, param, readVis } from 'recube'

export default findContinuum(readVis(param('vis', 'long.ms')))
