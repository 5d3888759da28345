"""The HDF5 result file: the writer, and a reader for each format version."""
