"""The array dataset: schema, polarization, directions, interpolation, checks, netCDF."""
