"""The commands of Slurm, PBS, SGE and LSF, each with a time limit."""

import os
import re
import signal
import subprocess
import tempfile
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

from ssmc.cluster.job_script import configured, directives

__all__ = ["BatchSystem", "CommandError", "JobId", "QueueEntry"]

_COMMAND_SECONDS = 60.0
_COMMANDS = {
    "slurm": ("sbatch", "scancel"),
    "pbs": ("qsub", "qdel"),
    "sge": ("qsub", "qdel"),
    "lsf": ("bsub", "bkill"),
}
_JOB_ID = re.compile(
    r"(?:Submitted batch job |Your job |Job <|^)(\d+)(?:(?: on cluster |;)(\S+)|(?=[.>]| \(|\s*$))",
    re.MULTILINE,
)
_NO_CONTACT = re.compile(
    r"timed? ?out|no answer|contact|connect|communicat|socket|respon(d|se)|unexpected message"
    r"|zero bytes|is down|standby",
    re.IGNORECASE,
)
_BUSY = re.compile(r"temporar|try again|retry|busy|submit|jobs|threshold|would exceed", re.I)
_ITS_TURN = {"", "None", "Priority", "Resources"}
_ENDED = {
    *("BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED"),
    *("NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"),
}


class CommandError(Exception):
    """A command failed. Its text is the batch system's own words."""

    def __init__(self, command: str, answer: str, *, missing: bool = False) -> None:
        super().__init__(" ".join(answer.split()).rstrip(".") or "it gave no reason")
        self.command = command
        self.missing = missing
        self.unanswered = bool(_NO_CONTACT.search(answer))
        self.maybe_done = self.unanswered and "(connect failure)" not in answer
        """The request may have been carried out all the same."""
        # Slurm follows the name of any limit with a line on "job submit limit, user's size...".
        words = re.sub(r"\(job submit limit.*|Job not submitted", "", answer)
        self.passing = self.unanswered or bool(_BUSY.search(words))


@dataclass(frozen=True)
class JobId:
    number: str
    cluster: str = ""  # of several that Slurm serves


@dataclass(frozen=True)
class QueueEntry:
    id: JobId
    name: str
    state: str
    host: str
    reason: str = ""

    @property
    def held_back(self) -> bool:
        """Whether it waits for something other than its turn."""
        return self.state == "PENDING" and self.reason not in _ITS_TURN

    @property
    def ended(self) -> bool:
        return self.state in _ENDED


class BatchSystem:
    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.time_limit = _COMMAND_SECONDS
        self._submit, self._cancel = _COMMANDS[kind]
        self._running: subprocess.Popen[bytes] | None = None
        own = " ".join(directives(kind))
        self._excluded = re.findall(r"(?<!\S)(?:--exclude[= ]|-x ?)(\S+)", own)[-1:]
        self._clusters = re.findall(r"(?<!\S)(?:--clusters?[= ]|-M ?)(\S+)", own)[-1:]
        self._clusters = self._clusters or os.environ.get("SBATCH_CLUSTERS", "").split()

    def submit(self, script: str, job_name: str, avoid: Collection[str]) -> JobId:
        """Only Slurm is told what hosts to avoid."""
        command = [self._submit]
        if self.kind == "slurm":
            command.append(f"--job-name={job_name}")  # whatever the user's directives say
            if avoid:
                command.append(f"--exclude={','.join([*self._excluded, *sorted(avoid)])}")
        with tempfile.NamedTemporaryFile(prefix="ssmc-", suffix=".sh") as file:
            file.write(os.fsencode(script))
            file.flush()
            if self.kind == "lsf" and configured("lsf", "use-stdin"):
                answer = self._run(command, file.name)
            else:
                answer = self._run([*command, file.name])
        if not (match := _JOB_ID.search(answer)):
            raise CommandError(self._submit, f"its response names no job: {answer!r}")
        return JobId(match[1], match[2] or "")

    def cancel(self, jobs: Collection[JobId]) -> None:
        for cluster in {job.cluster for job in jobs}:
            numbers = [job.number for job in jobs if job.cluster == cluster]
            self._run([self._cancel, *self._on(cluster), *numbers])

    def cancel_named(self, job_name: str) -> None:
        match self.kind:
            case "slurm":
                mine = f"--user={os.getuid()}"
                self._run(["scancel", *self._on(""), mine, f"--name={job_name}"])
            case "pbs":
                self.cancel(list(map(JobId, self._run(["qselect", "-N", job_name]).split())))
            case "sge":
                self._run(["qdel", job_name])
            case "lsf":
                self._run(["bkill", "-J", job_name, "0"])

    def queue(self, cluster: str) -> list[QueueEntry]:
        """The user's jobs that Slurm lists, with those that ended a short while ago."""
        options = ["--all", "--states=all", f"--user={os.getuid()}", "--format=%i|%j|%T|%N|%r"]
        entries = []
        for line in self._run(["squeue", "--noheader", *self._on(cluster), *options]).splitlines():
            if line.startswith("CLUSTER: "):
                cluster = line.split()[-1]
            elif len(fields := line.strip().split("|")) in (4, 5):
                entries.append(QueueEntry(JobId(fields[0], cluster), *fields[1:]))
        return entries

    def has_forgotten(self, job: JobId) -> bool:
        """Whether Slurm says that it has no such job."""
        try:
            self._run(["squeue", "--noheader", *self._on(job.cluster), f"--jobs={job.number}"])
        except CommandError as error:
            if "Invalid job id" in str(error):
                return True
            raise
        return False

    def _on(self, cluster: str) -> list[str]:
        names = [cluster] if cluster else self._clusters
        return [f"--clusters={name}" for name in names if self.kind == "slurm"]

    def interrupt(self) -> None:
        """End the command that another thread waits for."""
        if (process := self._running) and process.returncode is None:
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)

    def _run(self, command: list[str], stdin: str = os.devnull) -> str:
        # These variables are filters, by which our jobs would be passed over.
        env = {k: v for k, v in os.environ.items() if not k.startswith(("SQUEUE_", "SCANCEL_"))}
        pipe = subprocess.PIPE
        try:
            with open(stdin, "rb") as source:
                # In a group of its own, so that a site's wrapper can be ended with its children.
                process = self._running = subprocess.Popen(
                    command, stdin=source, stdout=pipe, stderr=pipe, env=env, process_group=0
                )
        except FileNotFoundError:
            raise CommandError(command[0], "not found", missing=True) from None
        except OSError as error:
            raise CommandError(command[0], str(error)) from None
        with process:
            try:
                out, err = map(os.fsdecode, process.communicate(timeout=self.time_limit))
            except subprocess.TimeoutExpired:
                self.interrupt()
                raise CommandError(command[0], f"no answer in {self.time_limit:g} s") from None
        if process.returncode:
            killed = "no answer, as it was killed" if process.returncode < 0 else ""
            raise CommandError(command[0], f"{err} {out} {killed}")
        return out
