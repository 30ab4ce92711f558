#!/bin/bash
# A Slurm job that renders frames, and resubmits itself until the run is finished.
#
#   sbatch job.slurm CASE [FURTHER OPTIONS OF whorl run]...
#
# Edit a copy: options given to sbatch itself do not reach the later jobs. Results go to the case's
# name plus .out. `whorl stop` on that directory ends the chain, and so does any failure.

#SBATCH --job-name=whorl
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=32
#SBATCH --time=12:00:00
#SBATCH --output=whorl-%j.log
# Five minutes before the time limit, Slurm tells the ranks to checkpoint and stop.
#SBATCH --signal=USR1@300

set -euo pipefail

# Load the modules that Whorl was built with here.

# The signal reaches only ranks that srun started. With mpirun, the wall time stops the run.
launcher=(srun)
wall_time=11:55:00

case_file=${1:-taylor_green}
name=$(basename -- "$case_file")
directory=${name%.*}.out

"${launcher[@]}" whorl run "$case_file" --output "$directory" --restart \
  --wall-time "$wall_time" --script q_criterion "${@:2}"

if grep -Eq '^  "reason": "(wall_time|signal)"' "$directory/summary.json"; then
  sbatch "$0" "$@"
fi
