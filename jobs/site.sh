# Site settings for all jobs. Edit the defaults here, or set the variables when you submit:
#
#     PGRASP_ITERATIONS=200 sbatch --partition=short jobs/table1.slurm
#
# Partition, account, ranks and time are sbatch's own options.

# Modules to load, such as "python/3.12 openmpi/5.0".
: "${PGRASP_MODULES:=}"
# The launcher must belong to the MPI library. For MPICH, "srun --mpi=pmi2" works too.
: "${PGRASP_LAUNCHER:=mpirun -n $SLURM_NTASKS}"
# The Python environment. If pgrasp works neither there nor on the PATH, the first job builds it.
: "${PGRASP_VENV:=$PGRASP_HOME/.venv}"
# Each job writes into a folder of its own name in here.
: "${PGRASP_OUTPUT:=results}"
# How often a job that nears its time limit may requeue itself.
: "${PGRASP_MAX_REQUEUES:=20}"

# A folder with NAME.gpkg and NAME-mM.csv files. Empty means the generated 96 instances.
: "${PGRASP_INSTANCES:=}"
# Only the instances whose names match, such as "n100-*".
: "${PGRASP_ONLY:=*}"
# Iterations for each run. Empty means the paper's numbers.
: "${PGRASP_ITERATIONS:=}"

# For solve.slurm: seconds of search, summed over all requeues.
: "${PGRASP_TIME_LIMIT:=3000}"
