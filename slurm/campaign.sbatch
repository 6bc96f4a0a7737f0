#!/bin/bash
# Runs one shard of a campaign for each task of a job array:
#
#   sbatch --array=0-63 campaign.sbatch 64 FOLDER preemption --trials 100000000
#   ficus-refine fuzz merge FOLDER/shard-* --out FOLDER/merged
#
# The number of shards is an argument so that any of the tasks can be submitted again, with the
# same arguments and, say, --array=7,12. A task resumes where it was killed.
# With neither --trials nor --timeout, it runs until shortly before the job's time limit.
# A task runs the shard of its index plus FIRST_SHARD, for more shards than an array may have.
# Set FICUS_REFINE if the binary is not on the PATH.
#
#SBATCH --job-name=ficus-refine
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:TERM@60
set -u

if [ $# -lt 3 ] || [ -z "${SLURM_ARRAY_TASK_ID:-}" ]; then
  echo "usage: sbatch --array=0-LAST campaign.sbatch SHARDS FOLDER KIND [OPTION...]" >&2
  exit 2
fi
shards=$1 folder=$2
shift 2

shard=$((${FIRST_SHARD:-0} + SLURM_ARRAY_TASK_ID))

# Prints the seconds to the job's time limit, or nothing if it has none.
seconds_left() {
  local left
  left=$(squeue --noheader --jobs "$SLURM_JOB_ID" --format %L | head -n 1)
  [[ $left =~ ^(([0-9]+)-)?(([0-9]+):)?([0-9]+):([0-9]+)$ ]] || return
  local -a part=("${BASH_REMATCH[@]}")
  echo $((((10#0${part[2]} * 24 + 10#0${part[4]}) * 60 + 10#${part[5]}) * 60 + 10#${part[6]}))
}

is_bounded=
for option in "$@"; do
  case $option in --trials | --trials=* | --timeout | --timeout=*) is_bounded=yes ;; esac
done
if [ -z "$is_bounded" ]; then
  # A shard that a signal ends is unfinished, and Slurm may send ours up to a minute early.
  margin=150 left=$(seconds_left)
  timeout=inf
  [ -z "$left" ] || timeout=$((left > margin + 10 ? left - margin : 10))
  set -- "$@" --timeout "$timeout"
fi

# No exec: a site's RequeueExit sees the status of a killed worker only if this script outlives it.
"${FICUS_REFINE:-ficus-refine}" fuzz "$@" \
  --shard "$shard/$shards" \
  --out "$folder/shard-$shard" \
  --jobs "${SLURM_CPUS_PER_TASK:-1}" &
worker=$!

# Slurm warns only this shell. The worker then saves what it has, and prints its summary.
trap 'kill -TERM "$worker" 2>/dev/null; is_signalled=yes' TERM
is_signalled=yes
while [ -n "$is_signalled" ]; do
  is_signalled=
  wait "$worker"
  status=$?
done

# A task that has findings has done its job; the merge reports them.
[ "$status" = 1 ] && exit 0
exit "$status"
