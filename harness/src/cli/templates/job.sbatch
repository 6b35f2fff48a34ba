#!/bin/bash
#SBATCH --job-name=simbench
#SBATCH --exclusive
#SBATCH --time=2:00:00
# Submit it with `sbatch --nodes=N`, and again to go on where it stopped.
# With --array=1-K each task runs a shard; `simbench merge` then joins them.
set -euo pipefail
cd @FOLDER@

shard=()
if [[ -n ${SLURM_ARRAY_TASK_ID-} ]]; then
  shard=(--shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_MAX")
fi
@SIMBENCH@ sweep experiments.toml "${shard[@]}"
