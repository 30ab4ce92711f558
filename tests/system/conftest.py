"""Fixtures of the system tests."""
import os

import pytest

import support


@pytest.fixture
def whorl(tmp_path):
    """The program, working in tmp_path. Whatever it leaves running is ended after the test."""
    runner = support.Whorl(tmp_path)
    yield runner
    runner.close()


@pytest.fixture(scope="module")
def module_whorl(tmp_path_factory):
    """The same, for runs that several tests of a file share."""
    runner = support.Whorl(tmp_path_factory.mktemp("shared"))
    yield runner
    runner.close()


def pytest_configure(config):
    config.addinivalue_line("markers", "paraview: needs a build with ParaView")


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if item.get_closest_marker("paraview"):
        if not support.HAVE_PARAVIEW:
            pytest.skip("configured without ParaView")
        # ParaView, Python and Mesa do not release all their memory.
        os.environ["LSAN_OPTIONS"] = "detect_leaks=0"


def pytest_runtest_teardown():
    os.environ.pop("LSAN_OPTIONS", None)
