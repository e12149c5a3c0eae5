"""Fixtures. The tests run in a network of their own, where every address is local."""

import contextlib
import subprocess

import pytest
from harness import ROOTWALK, Process, wait_for_port


def pytest_configure():
    if subprocess.check_output(["ip", "route", "show", "default"]).strip():
        pytest.exit("this network reaches the outside: run the tests through tests/isolated.sh", 2)


@pytest.fixture
def stack():
    with contextlib.ExitStack() as exits:
        yield exits


@pytest.fixture
def start(stack, tmp_path):
    """Starts a program in the test's folder, waits for its UDP port, and stops it afterwards."""

    def started(argv, address="127.0.0.1", port=15353, **options):
        process = stack.enter_context(Process(argv, tmp_path, **options))
        wait_for_port(process, address, port)
        return process

    return started


@pytest.fixture
def serve(start):
    def served(*arguments, **options):
        return start([ROOTWALK, "serve", *arguments], **options)

    return served
