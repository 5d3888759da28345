"""Running a plan: tasks, executors and the HDF5 file."""
