// Every file that defines a stage, for the worker threads.
import './export/fits-job.ts'
import './image/moment-stages.ts'
import './simulate/observe.ts'
import './tclean/clean-plane.ts'
import './tclean/grid.ts'
import './vis/pin.ts'
