"""Drives the built program. WHORL_BUILD names the build folder; the default is build/."""
import contextlib
import csv
import functools
import json
import os
import re
import signal
import subprocess
import tempfile
import textwrap
import time
import uuid
from dataclasses import dataclass
from pathlib import Path

import numpy

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("WHORL_BUILD", SOURCE / "build")).resolve()
WHORL = BUILD / "whorl"
CASES = SOURCE / "cases"
SCRIPTS = SOURCE / "catalyst_scripts"
SCRATCH = tempfile.TemporaryDirectory(prefix="whorl-mpi-")
os.chmod(SCRATCH.name, 0o755)  # some tests run as another user


def configured(name):
    """The value that configure gave to a variable of the Makefile."""
    return re.search(rf"^{name} = ?(.*)$", (BUILD / "Makefile").read_text(), re.MULTILINE)[1]


SANITIZED = configured("enable_sanitizers") == "yes"
# Seconds. Only a hang should reach it, even on a loaded machine.
DEADLINE = 3600 if SANITIZED else 600
HAVE_PARAVIEW = bool(re.search(r'^S\["HAVE_PARAVIEW_TRUE"\]=""$',
                               (BUILD / "config.status").read_text(), re.MULTILINE))
LAUNCHER_VERSION = subprocess.run([configured("MPIEXEC"), "--version"], capture_output=True,
                                  text=True).stdout
FLAGS = Path("/proc/cpuinfo").read_text().split()
# The widest instruction set of this processor.
OWN_SET = "avx512" if "avx512vl" in FLAGS else "avx2" if "avx2" in FLAGS else "portable"
# The major version, or 0 for another MPI.
OPEN_MPI = int((re.search(r"\(Open ?(?:MPI|RTE)\) (\d+)", LAUNCHER_VERSION) or [0, 0])[1])


@functools.cache
def preloadable(name):
    """The path of a library that is made from NAME.c beside this file."""
    library = f"{SCRATCH.name}/{name}.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-D_GNU_SOURCE", "-o", library,
                    Path(__file__).with_name(f"{name}.c"), "-ldl"], check=True, umask=0o022)
    return library


def mpi_settings():
    """For an MPI that starts quickly, stays on this machine, and takes more ranks than cores."""
    if not OPEN_MPI:
        return {"UCX_TLS": "self,posix", "FI_PROVIDER": "sockets", "FI_SOCKETS_IFACE": "lo",
                "HYDRA_IFACE": "lo", "LD_PRELOAD": preloadable("polite_mpich")}
    # Jobs that share Open MPI's scratch folder can remove it under each other as they end.
    scratch = tempfile.mkdtemp(dir=SCRATCH.name)
    os.chmod(scratch, 0o1777)
    values = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_mpi_yield_when_idle": "1"}
    if OPEN_MPI >= 5:
        return {**values,
                "OMPI_MCA_btl": "self,sm",
                "OMPI_MCA_smsc": "^cma,xpmem,knem",
                "OMPI_MCA_osc": "sm",
                "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
                "PRTE_MCA_hwloc_default_binding_policy": "none",
                "PRTE_MCA_prte_tmpdir_base": scratch}
    return {**values,
            "OMPI_MCA_btl": "self,vader",
            "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
            "OMPI_MCA_osc": "sm,pt2pt",
            "OMPI_MCA_oob_tcp_if_include": "lo",
            "OMPI_MCA_ess_singleton_isolated": "1",
            "OMPI_MCA_rmaps_base_oversubscribe": "1",
            "OMPI_MCA_hwloc_base_binding_policy": "none",
            "OMPI_MCA_odls_base_sigkill_timeout": "0",
            "OMPI_MCA_orte_tmpdir_base": scratch}


def environment(**changes):
    """No display, and the settings of MPI."""
    values = {
        **mpi_settings(),
        "HWLOC_COMPONENTS": "-gl,-opencl",
        "OPENBLAS_NUM_THREADS": "1",
        "PYTHONDONTWRITEBYTECODE": "1",
        "ASAN_OPTIONS": "allocator_may_return_null=1",
        "UBSAN_OPTIONS": "print_stacktrace=1",
    }
    if os.geteuid() == 0:
        values.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    values = {**values, **os.environ, "DISPLAY": None, **changes}
    return {name: str(value) for name, value in values.items() if value is not None}


def on_machine(number, locks):
    """Changes to the environment for other_machine.c. The machine's name is a loopback address."""
    libraries = [preloadable("other_machine"), environment().get("LD_PRELOAD", "")]
    return {"LD_PRELOAD": " ".join(libraries), "MOCK_HOST": f"127.0.0.{number}",
            "MOCK_LOCKS": locks, "ASAN_OPTIONS": "verify_asan_link_order=0"}


def launcher(ranks):
    """What goes before a program to run it on this many ranks."""
    return [configured("MPIEXEC"), "-np", str(ranks)] if ranks > 1 else []


def set_options(settings):
    """A --set for each item of a dictionary."""
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


def wait_for(condition, what="the condition", deadline=DEADLINE, pause=0.05):
    """The first true value of condition()."""
    end = time.monotonic() + deadline
    while not (value := condition()):
        assert time.monotonic() < end, f"gave up waiting for {what}"
        time.sleep(pause)
    return value


def state_of(process):
    """As ps shows it: T if the process is suspended."""
    return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0]


@contextlib.contextmanager
def suspended(run):
    """So that a test does not meet a file that is just being made or replaced."""
    leader = run.ranks()[0]
    os.kill(leader, signal.SIGSTOP)
    wait_for(lambda: state_of(leader) == "T")
    yield
    os.kill(leader, signal.SIGCONT)


def variables_of(process):
    """The environment with which a process started; empty if it has ended or is another user's."""
    try:
        text = Path(f"/proc/{process}/environ").read_bytes().decode(errors="replace")
    except OSError:
        return {}
    return dict(item.partition("=")[::2] for item in text.split("\0"))


@dataclass
class Result:
    returncode: int
    stdout: str
    stderr: str

    @property
    def output(self):
        return self.stdout + self.stderr


class Process:
    """A command in a session of its own. env holds changes; None removes a variable."""

    def __init__(self, command, env=None, **options):
        self.command = [str(word) for word in command]
        self.logs = [tempfile.TemporaryFile(), tempfile.TemporaryFile()]
        streams = {"stdin": subprocess.DEVNULL, "stdout": self.logs[0], "stderr": self.logs[1]}
        # MPICH gives each rank a session of its own. They all inherit this.
        self.mark = f"WHORL_TEST_{uuid.uuid4().hex}"
        self.popen = subprocess.Popen(self.command, env=environment(**env or {}, **{self.mark: 1}),
                                      start_new_session=True, **{**streams, **options})
        self.pid = self.popen.pid

    def _read(self, index):
        descriptor = self.logs[index].fileno()
        return os.pread(descriptor, os.fstat(descriptor).st_size, 0).decode(errors="replace")

    @property
    def output(self):
        """All that it has printed so far."""
        return self._read(0) + self._read(1)

    def running(self):
        return self.popen.poll() is None

    def members(self):
        """The ids of the live processes that it consists of: launcher, ranks, their children."""
        found = []
        for path in Path("/proc").glob("[0-9]*/stat"):
            try:
                state, _, _, session = path.read_text().rpartition(")")[2].split()[:4]
            except (OSError, ValueError):
                continue
            member = int(path.parent.name)
            if state != "Z" and (int(session) == self.pid or self.mark in variables_of(member)):
                found.append(member)
        return found

    def ranks(self):
        """The ids of the processes that are the program itself, in the order of their ranks."""
        found = {}
        for member in self.members():
            variables = variables_of(member)
            rank = variables.get("PMIX_RANK", variables.get("PMI_RANK", 0))
            # Of two with one rank, the younger is a child that has yet to become another program.
            with contextlib.suppress(OSError):
                if os.readlink(f"/proc/{member}/exe").endswith("/whorl"):
                    found.setdefault(int(rank), member)
        return [found[rank] for rank in sorted(found)]

    def send_signal(self, number):
        self.popen.send_signal(number)

    def kill(self):
        """Ends all its members at once, as a batch system would."""
        while members := self.members():
            for member in members:
                try:
                    os.kill(member, signal.SIGKILL)
                except ProcessLookupError:
                    pass
            time.sleep(0.01)
        self.popen.wait()

    def wait_for(self, condition, what="the condition", deadline=DEADLINE):
        """As wait_for, but fails at once if the process ends first."""
        def check():
            running = self.running()
            value = condition()
            assert value or running, f"ended before {what}:\n{self.output}"
            return value
        return wait_for(check, what, deadline)

    def wait(self, status=0, timeout=DEADLINE):
        """Waits for the end, and checks the exit status unless that is None."""
        try:
            self.popen.wait(timeout)
        except subprocess.TimeoutExpired:
            self.kill()
            raise AssertionError(f"{self.command} hung:\n{self.output}") from None
        result = Result(self.popen.returncode, self._read(0), self._read(1))
        assert status in (None, result.returncode), (
            f"{self.command} ended with {result.returncode}, not {status}:\n{result.output}")
        return result


class Whorl:
    """The program, with a folder to work in."""

    def __init__(self, folder, program=WHORL):
        self.folder = Path(folder)
        self.program = program
        self.processes = []

    def start(self, *arguments, ranks=1, settings=None, **options):
        """Starts it in the background. Each item of the dictionary `settings` becomes a --set."""
        command = [*launcher(ranks), self.program, *arguments, *set_options(settings or {})]
        self.processes.append(Process(command, **{"cwd": self.folder, **options}))
        return self.processes[-1]

    def __call__(self, *arguments, status=0, timeout=DEADLINE, **options):
        """Runs it to the end, and checks the exit status."""
        return self.start(*arguments, **options).wait(status, timeout)

    def write(self, name, text):
        """Writes a case or a script into the folder, without its common indentation."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    def close(self):
        for process in self.processes:
            process.kill()


def read_csv(path):
    """The columns of a table of numbers, as arrays by name."""
    with open(path, newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    table = numpy.array(rows, dtype=float).reshape(len(rows), len(header))
    return dict(zip(header, table.T))


def read_history(folder):
    return read_csv(Path(folder) / "history.csv")


def read_summary(folder):
    return json.loads((Path(folder) / "summary.json").read_text(encoding="utf-8"))
