#!/bin/bash
#SBATCH --job-name=simbench
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=2:00:00
# Submit it with `sbatch --nodes=N`, and again to go on where it stopped.
# With --array=1-K each task runs a shard; `simbench merge` then joins them.
set -euo pipefail
cd @FOLDER@

shard=()
if [[ -n ${SLURM_ARRAY_TASK_ID-} ]]; then
  # The first array decides which task has which shard, so that one task can be submitted again alone.
  draft=array-$SLURM_JOB_ID.txt
  echo "${SLURM_ARRAY_TASK_MIN:?} ${SLURM_ARRAY_TASK_STEP:-1} $SLURM_ARRAY_TASK_COUNT" >"$draft"
  ln "$draft" array.txt 2>/dev/null || mv --no-clobber "$draft" array.txt || true
  rm -f "$draft"
  read -r first step count <array.txt
  offset=$((SLURM_ARRAY_TASK_ID - first))
  if ((offset < 0 || offset % step != 0 || offset / step >= count)); then
    echo "error: task $SLURM_ARRAY_TASK_ID is not one of $count in steps of $step from $first" >&2
    echo "  help: to divide the sweep anew, move array.txt and shards/ away" >&2
    exit 2
  fi
  shard=(--shard "$((offset / step + 1))/$count")
fi
@SIMBENCH@ sweep experiments.toml "${shard[@]}"
