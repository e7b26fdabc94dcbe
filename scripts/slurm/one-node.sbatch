#!/bin/bash
# A template for all the cores of one node, without MPI: sbatch scripts/slurm/one-node.sbatch JOB.toml
# It saves its state before the time limit; submit it again to go on.
#SBATCH --job-name=jiban
#SBATCH --nodes=1
#SBATCH --exclusive
#SBATCH --time=1:00:00
#SBATCH --signal=B:USR1@300

exec jiban run "$@"
