// Every file that defines a stage, for the worker threads.
