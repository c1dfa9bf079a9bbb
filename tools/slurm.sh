#!/usr/bin/env bash
# Submits a render or an experiment to Slurm as a job array, with a dependent job that joins the shards.
# Slurm runs a copy of this same script for each task and for the join.
set -euo pipefail

usage() {
    cat <<'END'
usage: slurm.sh --shards N --work DIR [--sbatch OPTION]... render SCENE [FLAG]... -o IMAGE...
       slurm.sh --shards N --work DIR [--sbatch OPTION]... experiment PLAN.json [FLAG]... -o DIR

  --shards N        tasks in the job array
  --work DIR        for the checkpoints, previews and logs; every node must see it
  --sbatch OPTION   passed to sbatch, as in --sbatch --cpus-per-task=32

The rest is a vcm command line. VCM names the binary if it is not `vcm` on the PATH.
A task that is requeued resumes, and so does the whole if you submit the same command again.
Prints the ids of the array and of the joining job.
END
}

refuse() {
    echo "error: $1" >&2
    usage >&2
    exit 2
}

# One task of the array. `exec` lets Slurm's SIGTERM reach vcm, which then saves its checkpoint.
run_task() {
    local vcm=$1 shards=$2 work=$3 command=$4
    shift 4
    local shard=$SLURM_ARRAY_TASK_ID
    local flags=(--shard "$shard/$shards")
    if [[ $command == render ]]; then
        local checkpoint=$work/shard-$shard.ckpt
        flags+=(--checkpoint "$checkpoint" -o "$work/shard-$shard.png")
        if [[ -e $checkpoint ]]; then flags+=(--resume "$checkpoint"); fi
    fi
    exec "$vcm" "$command" "${flags[@]}" "$@"
}

submit() {
    local shards='' work='' options=()
    while [[ ${1-} == -* ]]; do
        case $1 in
            -h | --help) usage; exit ;;
            --shards=* | --work=* | --sbatch=*) set -- "${1%%=*}" "${1#*=}" "${@:2}"; continue ;;
            --shards) shards=${2-} ;;
            --work) work=${2-} ;;
            --sbatch) options+=("${2-}") ;;
            *) refuse "unknown option $1" ;;
        esac
        shift 2 || refuse "$1 needs a value"
    done
    [[ $shards =~ ^[1-9][0-9]*$ ]] || refuse "--shards needs a count from 1"
    [[ -n $work ]] || refuse "--work needs a folder"
    local command=${1-}
    [[ $command == render || $command == experiment ]] || refuse "the command must be render or experiment"
    shift

    # A render's images come from the join alone. An experiment's tasks share its folder.
    local arguments=() outputs=()
    while (($#)); do
        case $1 in
            -o | --output) outputs+=(-o "${2-}"); shift 2 || refuse "$1 needs a value"; continue ;;
            --output=*) outputs+=(-o "${1#*=}") ;;
            -o?*) outputs+=("$1") ;;
            --shard | --shard=* | --checkpoint | --checkpoint=* | --resume | --resume=*)
                refuse "${1%%=*} is set for each task" ;;
            --stats | --stats=* | --techniques | --techniques=*)
                refuse "all tasks would write the one file of ${1%%=*}" ;;
            *) arguments+=("$1") ;;
        esac
        shift
    done
    ((${#outputs[@]})) || refuse "-o must name the output"
    ((${#arguments[@]})) || refuse "there is nothing to $command"

    local vcm join shard
    vcm=$(command -v "${VCM:-vcm}") || refuse "cannot find ${VCM:-vcm}; install it, or set VCM to its path"
    vcm=$(realpath "$vcm")
    mkdir -p -- "$work"
    work=$(realpath -- "$work")
    if [[ $command == render ]]; then
        join=(combine "${outputs[@]}")
        for ((shard = 1; shard <= shards; shard++)); do join+=("$work/shard-$shard.ckpt"); done
    else
        arguments+=("${outputs[@]}")
        join=(experiment "${arguments[@]}")
    fi

    # In a log's name, Slurm reads % as the start of a pattern.
    local logs=${work//%/%%} array joiner
    options=(--parsable --requeue --open-mode=append ${options[@]+"${options[@]}"})
    array=$(sbatch --job-name="vcm-$command" --array="1-$shards" --output="$logs/shard-%a.log" "${options[@]}" \
        "$0" --as-task "$vcm" "$shards" "$work" "$command" "${arguments[@]}")
    array=${array%%;*}
    joiner=$(sbatch --job-name=vcm-join --output="$logs/join.log" "${options[@]}" \
        --dependency="afterok:$array" --kill-on-invalid-dep=yes "$0" --as-join "$vcm" "${join[@]}") || {
        scancel "$array"
        exit 1
    }
    echo "$array ${joiner%%;*}"
}

# vcm takes all the cores that it sees, which on some clusters are more than it was given.
if [[ -n ${SLURM_CPUS_ON_NODE-} ]]; then export RAYON_NUM_THREADS=$SLURM_CPUS_ON_NODE; fi

case ${1-} in
    --as-task) run_task "${@:2}" ;;
    --as-join) exec "${@:2}" ;;
    *) submit "$@" ;;
esac
