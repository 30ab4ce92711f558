"""Starts Whorl for the studies, and keeps each run so that it is done only once."""
from __future__ import annotations

import hashlib
import json
import re
import shutil
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import Dict, Sequence, TypeVar, Union

from report import ReportError, runs
from report.references import Reference
from report.runs import Run

CASES = Path(__file__).resolve().parents[1] / "cases"
MODELS = ("incompressible", "compressible")
DIVERGED = 3
# A change to these continues a run instead of starting another.
LENGTH_KEYS = ("time.end", "constants.average")

Settings = Dict[str, Union[str, float]]
Value = TypeVar("Value")


class Interrupted(Exception):
    """A run was told to stop before its end."""


def cube(cells: int) -> str:
    return f"{cells}, {cells}, {cells}"


def set_options(settings: Settings) -> list[str]:
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


def execute(command: Sequence[str], log: Path) -> int:
    """Unlike subprocess.run, this does not kill a run that is saving itself after Ctrl-C."""
    with log.open("a") as stream:
        return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=stream,
                                stderr=subprocess.STDOUT).wait()


def failure(what: str, output: str) -> ReportError:
    lines = [line for line in output.splitlines() if line.strip()] or ["no output"]
    errors = [line for line in lines if "error" in line.lower()]
    return ReportError(f"{what} failed: {(errors or lines)[-1]}")


@dataclass
class Runner:
    whorl: Path
    folder: Path
    launcher: Sequence[str] = ()
    references: Sequence[Reference] = ()
    overrides: Settings = field(default_factory=dict)  # for every run
    quick: bool = False

    def size(self, full: Value, quick: Value) -> Value:
        """A quick pass runs every study on a tiny problem, to try the studies themselves."""
        return quick if self.quick else full

    def check(self, case: str, settings: Settings, name: str) -> float:
        """The number that `whorl check` prints after `name =`."""
        command = [str(self.whorl), "check", str(CASES / f"{case}.ini"),
                   *set_options({"catalyst.scripts": "none", **settings})]
        result = subprocess.run(command, capture_output=True, text=True)
        found = re.search(rf"^{name} = (\S+)$", result.stdout, re.MULTILINE)
        if result.returncode != 0 or not found:
            raise failure(f"whorl check {case}", result.stdout + result.stderr)
        return float(found[1])

    def folder_of(self, case: Path, settings: Settings) -> Path:
        """Equal runs share a folder, whichever study asks for them."""
        lines = [line for line in case.read_text().splitlines() if not line.startswith("#")]
        kept = sorted((key, str(value)) for key, value in settings.items()
                      if key not in LENGTH_KEYS)
        digest = hashlib.sha256(json.dumps([lines, kept]).encode())
        if case.with_suffix(".msh").exists():
            digest.update(case.with_suffix(".msh").read_bytes())
        return self.folder / "runs" / f"{case.stem}-{digest.hexdigest()[:8]}"

    def attempt(self, label: str, case: str, settings: Settings, start: Run | None = None) -> Run:
        """A run that has finished or has blown up: an earlier one, continued if need be. It
        branches off where `start` ended, if that is given."""
        settings = {"catalyst.scripts": "none", "checkpoint.wall_interval": "2min", **settings,
                    **self.overrides}
        path = CASES / f"{case}.ini"
        origin: Settings = {"start": start.folder.name} if start else {}
        folder = self.folder_of(path, {**settings, **origin})
        if start and not folder.exists():
            draft = folder.with_suffix(".copy")
            shutil.copytree(start.folder, draft, dirs_exist_ok=True)
            draft.rename(folder)
        record, log = folder.with_suffix(".json"), folder.with_suffix(".log")
        text = json.dumps(settings, indent=1, sort_keys=True)
        done = record.exists() and record.read_text() == text and folder.is_dir()
        print(f"  {label}: {'kept in' if done else 'running in'} {folder}", flush=True)
        if not done:
            folder.parent.mkdir(parents=True, exist_ok=True)
            status = execute([*self.launcher, str(self.whorl), "run", str(path), "--restart",
                              "--output", str(folder), *set_options(settings)], log)
            if status not in (0, DIVERGED):
                raise failure(label, log.read_text(errors="replace"))
            if status == 0 and runs.read_summary(folder / "summary.json")["status"] != "finished":
                raise Interrupted(label)
            record.write_text(text)
        return runs.load(folder, label)

    def run(self, label: str, case: str, settings: Settings) -> Run:
        """The same, for a run that must not blow up."""
        run = self.attempt(label, case, settings)
        if not finished(run):
            raise ReportError(f"{label}: {run.summary.get('message', 'it did not finish')}")
        return run


def finished(run: Run) -> bool:
    return run.summary.get("status") == "finished"


def core_seconds(run: Run) -> float:
    """Of the solver alone."""
    return run.number("seconds", "solve") * run.number("ranks")
