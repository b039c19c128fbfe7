//! `herbrand bench --slurm` on a real Slurm of one node, which the test starts on the loopback address.

use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::folder::Folder;

struct Cluster {
    folder: Folder,
    daemons: Vec<Child>,
}

fn wait_until(mut condition: impl FnMut() -> bool) {
    let happens = (0..1200).any(|_| {
        thread::sleep(Duration::from_millis(100));
        condition()
    });
    assert!(happens);
}

impl Cluster {
    fn start() -> Self {
        let mut cluster = Self { folder: Folder::with(&[]), daemons: Vec::new() };
        let ports = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let [controller, node] = ports.map(|listener| listener.local_addr().unwrap().port());
        let [host, user] = [("hostname", "-s"), ("id", "-un")].map(|(program, flag)| cluster.ask(program, &[flag]));
        let home = cluster.folder.path("slurm").display().to_string();
        let configuration = format!(
            "ClusterName=test\nSlurmctldHost={host}(127.0.0.1)\nSlurmctldPort={controller}\nSlurmdPort={node}\n\
            SlurmUser={user}\nSlurmdUser={user}\nAuthType=auth/none\nCredType=cred/none\nMpiDefault=none\n\
            ProctrackType=proctrack/linuxproc\nTaskPlugin=task/none\nSelectType=select/cons_tres\n\
            SelectTypeParameters=CR_CPU\nCommunicationParameters=NoCtldInAddrAny,NoInAddrAny\n\
            SlurmdParameters=config_overrides\nSchedulerParameters=batch_sched_delay=0\nReturnToService=2\n\
            StateSaveLocation={home}/state\nSlurmdSpoolDir={home}/spool\nSlurmctldPidFile={home}/controller.pid\n\
            SlurmdPidFile={home}/node.pid\nNodeName={host} NodeAddr=127.0.0.1 CPUs=2\n\
            PartitionName=all Nodes={host} Default=YES State=UP\n\
            PartitionName=brief Nodes={host} MaxTime=1 State=UP\nPartitionName=closed Nodes={host} State=DOWN\n"
        );
        cluster.folder.write("slurm/slurm.conf", configuration);
        for daemon in ["/usr/sbin/slurmctld", "/usr/sbin/slurmd"] {
            let mut command = cluster.configured(Command::new(daemon));
            let started = command.arg("-D").stdout(Stdio::null()).stderr(Stdio::null()).spawn();
            cluster.daemons.push(started.expect("Slurm is installed"));
        }
        wait_until(|| cluster.ask("sinfo", &["--noheader", "--format=%t"]).contains("idle"));
        cluster
    }

    fn configured(&self, mut command: Command) -> Command {
        command.env("SLURM_CONF", self.folder.path("slurm/slurm.conf"));
        command
    }

    fn ask(&self, program: &str, arguments: &[&str]) -> String {
        let output = self.configured(Command::new(program)).args(arguments).output().unwrap();
        String::from_utf8(output.stdout).unwrap().trim().into()
    }

    /// The problem, strategy and answer of each run, sorted.
    fn answers(&self, file: &str) -> Vec<String> {
        let row = |row: &str| Vec::from_iter(row.split(',').take(3)).join(" ");
        let mut answers = Vec::from_iter(self.folder.read(file).lines().map(row));
        answers.sort();
        answers
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        if !self.daemons.is_empty() {
            self.ask("scancel", &["--name=herbrand"]);
        }
        for daemon in &mut self.daemons {
            _ = kill(Pid::from_raw(daemon.id() as i32), Signal::SIGTERM);
            _ = daemon.wait();
        }
    }
}

#[test]
fn a_cluster_gives_the_local_answers_even_if_a_shard_is_cancelled_or_the_submitter_killed() {
    let cluster = Cluster::start();
    let folder = &cluster.folder;
    for number in 0..8 {
        let goal = if number % 2 == 0 { "p(c)" } else { "q(c)" };
        folder.write(&format!("my set/{number}.p"), format!("fof(a, axiom, ![X]: p(X)). fof(g, conjecture, {goal})."));
    }
    // While the file `hold` exists, it stays on the problem 4.
    folder.write(
        "prover",
        "case $1 in *4.p) echo ${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID > task
        while test -f hold; do sleep 0.1; done;; esac; echo unknown",
    );
    let arguments = "bench 'my set' --strategy e --strategy u --command 'held=sh prover' -t 600";
    folder.output(&format!("{arguments} -o local.csv"));

    for (output, kills_submitter) in [("cancelled shard.csv", false), ("killed.csv", true)] {
        let submit = || {
            let command =
                folder.command(&format!("{arguments} --slurm --shards 4 --sbatch=--partition=all -o '{output}'"));
            cluster.configured(command).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
        };
        folder.write("hold", "");
        folder.write("task", "");
        let (mut submitter, mut task) = (submit(), String::new());
        wait_until(|| {
            task = folder.read("task").trim().into();
            !task.is_empty() && folder.path(&format!("{output}.shards/array")).exists()
        });
        if kills_submitter {
            submitter.kill().unwrap();
            submitter.wait().unwrap();
            submitter = submit();
        } else {
            cluster.ask("scancel", &[&task]);
            wait_until(|| cluster.ask("squeue", &["--noheader", "--jobs", &task]).is_empty());
        }
        fs::remove_file(folder.path("hold")).unwrap();
        let done = submitter.wait_with_output().unwrap();
        let was_resubmitted = String::from_utf8_lossy(&done.stderr).contains("submitted again");
        assert!(done.status.success() && was_resubmitted != kills_submitter, "{done:?}");
        assert_eq!(cluster.answers(output), cluster.answers("local.csv"));
        assert!(!folder.path(&format!("{output}.shards")).exists());
    }

    assert!(folder.failure(&format!("{arguments} --shards 2 -o r.csv")).contains("--slurm"));
    let refused =
        cluster.configured(folder.command(&format!("{arguments} --slurm --sbatch=--partition=none -o r.csv"))).output();
    assert!(String::from_utf8_lossy(&refused.unwrap().stderr).contains("sbatch failed"));
}

#[test]
fn work_is_split_to_fit_a_partition_and_a_wait_has_its_reason() {
    let cluster = Cluster::start();
    let folder = &cluster.folder;
    (0..4).for_each(|number| folder.write(&format!("{number}.p"), "fof(a, axiom, $false)."));
    let bench = |options: &str| cluster.configured(folder.command(&format!("bench . --slurm --shards 1 {options}")));
    let run = |options: &str| {
        let done = bench(options).output().unwrap();
        (done.status.success(), String::from_utf8(done.stderr).unwrap())
    };
    let (succeeded, said) = run("-t 20 --sbatch=-pbrief -o split.csv");
    assert!(succeeded && said.contains("4 runs are split into 2 shards"), "{said}");
    assert_eq!(cluster.answers("split.csv").len(), 5);
    assert!(run("-t 100 --sbatch=--partition=brief -o r.csv").1.contains("one run may take 101 s"));
    assert!(run("--sbatch=--partition=brief --sbatch=--time=5 -o r.csv").1.contains("the partition allows 1"));

    // By this spelling the partition is not known beforehand, as a limit of the account would not be.
    let (succeeded, said) = run("-t 1 --sbatch=--part=brief -o halved.csv");
    assert!(succeeded && said.contains("so they are halved: PartitionTimeLimit"), "{said}");

    let log = fs::File::create(folder.path("log")).unwrap();
    let mut waiting =
        bench("--sbatch=--partition=closed -o late.csv").stdout(Stdio::null()).stderr(log).spawn().unwrap();
    wait_until(|| folder.read("log").contains("Slurm's reason is PartitionDown"));
    cluster.ask("scontrol", &["update", "PartitionName=closed", "State=UP"]);
    assert!(waiting.wait().unwrap().success());
}
