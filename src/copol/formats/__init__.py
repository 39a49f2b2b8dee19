"""Reading and writing the files of solvers and ranges."""
