#!/bin/bash
# Runs one shard of a campaign for each task of a job array:
#
#   sbatch --array=0-63 campaign.sbatch 64 FOLDER preemption --trials 100000000
#   ficus-refine fuzz merge FOLDER/shard-* --out FOLDER/merged
#
# The number of shards is an argument so that any of the tasks can be submitted again, with the
# same arguments and, say, --array=7,12. A task resumes where it was killed.
# Set FICUS_REFINE if the binary is not on the PATH.
#
#SBATCH --job-name=ficus-refine
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

if [ $# -lt 3 ] || [ -z "${SLURM_ARRAY_TASK_ID:-}" ]; then
  echo "usage: sbatch --array=0-LAST campaign.sbatch SHARDS FOLDER KIND [OPTION...]" >&2
  exit 2
fi
shards=$1 folder=$2
shift 2

# No exec: a site's RequeueExit sees the status of a killed worker only if this script outlives it.
"${FICUS_REFINE:-ficus-refine}" fuzz "$@" \
  --shard "$SLURM_ARRAY_TASK_ID/$shards" \
  --out "$folder/shard-$SLURM_ARRAY_TASK_ID" \
  --jobs "${SLURM_CPUS_PER_TASK:-1}"
status=$?

# A task that has findings has done its job; the merge reports them.
[ "$status" = 1 ] && exit 0
exit "$status"
