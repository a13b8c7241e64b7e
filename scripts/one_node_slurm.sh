#!/bin/bash
# Runs a command beside a real one-node Slurm, which lives in a private network namespace:
#
#     scripts/one_node_slurm.sh sbatch --wait jobs/table1.slurm
#
# Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin
if [[ ${1:-} != --inside ]]; then
    exec unshare --net --uts "$0" --inside "${@:-bash}"
fi
shift

ip link set lo up
# Slurm resolves no name, not even its own, while 127.0.0.1 is the only address.
ip address add 127.0.0.2/8 dev lo
hostname localhost
state=$(mktemp -d /tmp/pgrasp-slurm.XXXXXX)
daemons=()
stop() {
    if ((${#daemons[@]} == 3)); then
        timeout 5 scancel --user=root 2>/dev/null || true
        for _ in {1..50}; do
            [[ -n $(timeout 5 squeue --noheader 2>/dev/null) ]] || break
            sleep 0.2
        done
    fi
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$state"
}
trap stop EXIT

export SLURM_CONF=$state/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=pgrasp
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket,cred_expire=5
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MailProg=/bin/true
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=${NODE_CPUS:-4}
PartitionName=main Nodes=localhost Default=YES State=UP
CONF

mkdir "$state/controller" "$state/node"
(umask 077 && head -c 1024 /dev/urandom >"$state/munge.key")
munged --foreground --force --key-file="$state/munge.key" --socket="$state/munge.socket" \
    --pid-file="$state/munge.pid" --seed-file="$state/munge.seed" &>"$state/munge.log" &
daemons+=($!)
for _ in {1..50}; do [[ -S $state/munge.socket ]] || sleep 0.1; done
slurmctld -D &>"$state/slurmctld.log" &
daemons+=($!)
slurmd -D &>"$state/slurmd.log" &
daemons+=($!)

while ((SECONDS < 30)); do
    if [[ $(timeout 5 sinfo --noheader --format=%t 2>/dev/null) == idle ]]; then
        "$@"
        exit
    fi
    sleep 0.2
done
tail "$state"/*.log >&2
echo "Slurm did not come up." >&2
exit 1
