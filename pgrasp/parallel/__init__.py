"""The ranks of a job, with or without MPI."""
