// Every file that defines a stage, for the worker threads.
import './export/fits-job.ts'
import './image/moment-stages.ts'
