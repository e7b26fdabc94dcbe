#!/usr/bin/env bash
# with-cluster.sh COMMAND...: runs the command beside a private one-node SLURM on the loopback address.
set -euo pipefail
PATH=$PATH:/usr/sbin
folder=$(mktemp -d)
chmod 755 "$folder"
daemons=()

finish() {
  scancel --user="$(id -un)" 2>/dev/null || true
  # A job that outlives the daemons never ends, and slurmd would wait for it.
  local signal=KILL
  for _ in $(seq 60); do
    [ -z "$(squeue --noheader 2>/dev/null)" ] && signal=TERM && break
    sleep 1
  done
  kill -s "$signal" "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$folder"
}

export SLURM_CONF=$folder/slurm.conf JIBAN_TEST_CLUSTER=1
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_mpi_yield_when_idle=1
host=$(hostname -s)
port=$((20000 + $$ % 10000))
# PMIx names its folders under TmpFS by the job's id, so those of an earlier cluster would block a launch.
mkdir "$folder/state" "$folder/spool" "$folder/tmp"
cat >"$SLURM_CONF" <<CONF
ClusterName=jiban
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$folder/munge.socket
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
TmpFS=$folder/tmp
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=pmix
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0
MailProg=/bin/true
NodeName=$host NodeAddr=127.0.0.1 CPUs=8 RealMemory=16000
PartitionName=test Nodes=$host Default=YES MaxTime=INFINITE State=UP
CONF
trap finish EXIT

head -c 128 /dev/urandom >"$folder/munge.key"
chmod 400 "$folder/munge.key"
munged --foreground --force --socket="$folder/munge.socket" --key-file="$folder/munge.key" \
  --pid-file="$folder/munged.pid" --seed-file="$folder/munged.seed" >"$folder/munged.log" 2>&1 &
daemons+=($!)
for _ in $(seq 100); do [ -S "$folder/munge.socket" ] || sleep 0.1; done
for daemon in slurmctld slurmd; do
  "$daemon" -D >"$folder/$daemon.log" 2>&1 &
  daemons+=($!)
done

is_up() { [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]; }
for _ in $(seq 60); do is_up && break; sleep 0.5; done
if ! is_up; then
  tail -n 20 "$folder"/*.log >&2
  echo "error: SLURM did not start" >&2
  exit 1
fi
"$@"
