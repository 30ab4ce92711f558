"""The command line. Exit status: 0 if every check passed, 1 if not, 2 for bad arguments."""
from __future__ import annotations

import argparse
import json
import shlex
import sys
from dataclasses import asdict
from pathlib import Path

import numpy

from report import ReportError, page, references
from report.page import Badge, Rendered, Section, Table
from report.references import Reference
from report.tables import data_lines, parse_rows, read_text
from validate.checks import Check, Findings
from validate.laminar import STAGNATION
from validate.runner import Interrupted, Runner
from validate.studies import STUDIES


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="validate", allow_abbrev=False)
    parser.add_argument("studies", metavar="STUDY", nargs="*",
                        help=f"all by default: {', '.join(STUDIES)}")
    parser.add_argument("--whorl", type=Path, required=True, help="the program")
    parser.add_argument("--output", type=Path, default=Path("validation"))
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("--launcher", default="mpirun", help="what takes -n RANKS")
    parser.add_argument("--dns", metavar="FILE", type=Path, action="append", default=[])
    parser.add_argument("--axis", metavar="FILE", type=Path,
                        help="the vessel's axial velocity: z, w at Re = 1492, w at Re = 1854")
    parser.add_argument("--set", metavar="SECTION.KEY=VALUE", action="append", default=[],
                        help="a setting for every run")
    parser.add_argument("--quick", action="store_true",
                        help="tiny runs that try the studies, and cannot meet their figures")
    arguments = parser.parse_intermixed_args()
    for name in arguments.studies:
        if name not in STUDIES:
            parser.error(f"there is no study '{name}'. Choose from: {', '.join(STUDIES)}")
    if arguments.ranks < 1 or not all("=" in setting for setting in arguments.set):
        parser.error("--ranks takes a positive number, and --set takes SECTION.KEY=VALUE")
    return arguments


def load_axis(path: Path) -> Reference:
    names = ["z", *(f"w_{re}" for re in STAGNATION)]
    rows = parse_rows(path, data_lines(read_text(path)), len(names), None)
    return Reference(path.name, dict(zip(names, rows.T)))


def make_runner(arguments: argparse.Namespace) -> Runner:
    given = [references.load(path) for path in arguments.dns]
    launcher = [*shlex.split(arguments.launcher), "-n", str(arguments.ranks)]
    folder = arguments.output.resolve() / ("quick" if arguments.quick else "")
    folder.mkdir(parents=True, exist_ok=True)
    return Runner(whorl=arguments.whorl.resolve(), folder=folder,
                  launcher=launcher if arguments.ranks > 1 else [],
                  references=given + ([load_axis(arguments.axis)] if arguments.axis else []),
                  overrides=dict(setting.split("=", 1) for setting in arguments.set),
                  quick=arguments.quick)


def perform(name: str, runner: Runner) -> bool:
    """Leaves the study's findings in a file, and tells whether it passed."""
    print(f"{name}: {STUDIES[name].title}", flush=True)
    try:
        found = STUDIES[name].perform(runner)
    except (ReportError, OSError) as error:
        found = Findings([Check("The study runs", str(error), "", False)])
    if runner.overrides:
        changes = "; ".join(f"{key} = {value}" for key, value in runner.overrides.items())
        found.blocks.insert(0, f"Run with these changes: {changes}.")
    for check in found.checks:
        print(f"  {'pass' if check.passed else 'FAIL'}  {check.what}: {check.measured}"
              + (f"; required: {check.required}" if check.required else ""), flush=True)
    html = page.Writer(runner.folder / "report.html").blocks(found.blocks)
    draft = runner.folder / f".{name}.json"
    checks = [asdict(check) for check in found.checks]
    draft.write_text(json.dumps({"checks": checks, "html": html}, indent=1))
    draft.replace(runner.folder / f"{name}.json")
    return all(check.passed for check in found.checks)


def verdict(passed: bool) -> Badge:
    return Badge("pass", "good") if passed else Badge("fail", "bad")


def write_page(runner: Runner) -> Path:
    """Of all studies that have findings in the folder, from whichever call."""
    rows: list[list[page.Cell]] = []
    sections = []
    for name, study in STUDIES.items():
        path = runner.folder / f"{name}.json"
        if not path.exists():
            rows.append([study.title, name, "", Badge("not run", "open")])
            continue
        saved = json.loads(path.read_text())
        checks = [Check(**check) for check in saved["checks"]]
        passed = sum(check.passed for check in checks)
        rows.append([study.title, name, f"{passed} of {len(checks)}",
                     verdict(passed == len(checks))])
        sections.append(Section(study.title, [
            Table(["Check", "Measured", "Required", ""],
                  [[c.what, c.measured, c.required, verdict(c.passed)] for c in checks]),
            Rendered(saved["html"])]))
    target = runner.folder / "report.html"
    overview = Section("Studies", [Table(["Study", "Name", "Checks passed", ""], rows)])
    page.write(target, "Validation, tried on tiny runs" if runner.quick else "Validation",
               [overview, *sections])
    return target


def main() -> int:
    arguments = parse_arguments()
    numpy.seterr(all="ignore")
    passed = True
    try:
        runner = make_runner(arguments)
        for name in arguments.studies or STUDIES:
            passed &= perform(name, runner)
            target = write_page(runner)
    except (ReportError, OSError) as error:
        print(f"validate: error: {error}", file=sys.stderr)
        return 2
    except (Interrupted, KeyboardInterrupt):
        print("validate: stopped. The same command goes on from here", file=sys.stderr)
        return 1
    print(target)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
