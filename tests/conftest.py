"""Runs the unit programs that make names, and closes the whole run with one count."""
import os
import subprocess

import pytest

import support

PARALLEL = os.environ.get("WHORL_UNIT_TESTS", "").split()
SERIAL = os.environ.get("WHORL_SERIAL_UNIT_TESTS", "").split()


class UnitProgram(pytest.File):
    def collect(self):
        program = f"tests/unit/{self.path.stem}"
        for ranks in (1, 2, 3) if program in PARALLEL else (1,):
            yield UnitRun.from_parent(self, name=f"ranks_{ranks}", program=program, ranks=ranks)


class UnitRun(pytest.Item):
    def __init__(self, *, program, ranks, **arguments):
        super().__init__(**arguments)
        self.command = [*support.launcher(ranks), support.BUILD / program]

    def runtest(self):
        folder = self.config._tmp_path_factory.mktemp(self.path.stem)
        support.Process(self.command, cwd=folder, stderr=subprocess.STDOUT).wait(status=0)

    def repr_failure(self, excinfo):
        return str(excinfo.value)

    def reportinfo(self):
        return self.path, None, f"{self.path.stem}, {self.name}"


def pytest_collect_file(file_path, parent):
    if file_path.suffix == ".c" and f"tests/unit/{file_path.stem}" in PARALLEL + SERIAL:
        return UnitProgram.from_parent(parent, path=file_path)
    return None


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter is None or hasattr(config, "workerinput"):
        return
    passed, failed, errors, skipped = (
        len(reporter.stats.get(outcome, [])) for outcome in ("passed", "failed", "error", "skipped")
    )
    line = f"{passed} passed, {failed + errors} failed"
    reporter.write_line(line + (f", {skipped} skipped" if skipped else ""))
