#!/bin/sh
# A run configuration of the StarExec archive. Its name chooses the schedule, and $1 is the problem.
case $0 in
*_nontheorem) intent=sat ;;
*_either) intent=any ;;
*) intent=unsat ;;
esac

# Takes only as many cores as the CPU limit pays for, and ends a little before the first limit strikes.
limits=$(awk -v cores="$(nproc)" -v wall="${STAREXEC_WALLCLOCK_LIMIT:-0}" -v cpu="${STAREXEC_CPU_LIMIT:-0}" \
    -v memory="${STAREXEC_MAX_MEM:-0}" 'BEGIN {
    if (cpu > 0 && (wall <= 0 || cpu < wall)) wall = cpu
    if (cpu > 0 && cpu < wall * cores) cores = int(cpu / wall)
    printf "--jobs %d", cores
    if (wall > 0) printf " --time-limit %dE-3", wall * 1000 - (wall < 10 ? wall * 20 : 200)
    if (memory >= 2) printf " --memory-limit %d", memory * 0.9
}')

# shellcheck disable=SC2086 # The limits are several words.
exec "$(dirname "$0")/herbrand" $limits --intent "$intent" --proof --model -- "$1"
