"""What dns.sh installs and says, with apt and the build replaced by scripts."""

import os
import shutil

import pytest
from harness import PROJECT, run

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="the script would call sudo")
TOOLS = ["bash", "dirname", "readlink", "env", "grep", "mkdir", "tail", "touch"]


@pytest.fixture
def machine(tmp_path):
    """A copy of the scripts on a machine with no packages. apt fails for those named in the file `broken`."""
    (tmp_path / "bin").mkdir()
    for tool in TOOLS:
        (tmp_path / "bin" / tool).symlink_to(shutil.which(tool))
    shutil.copytree(PROJECT / "scripts", tmp_path / "scripts")
    shutil.copy(PROJECT / "dns.sh", tmp_path)
    (tmp_path / "build").mkdir()
    for file in ("installed", "broken"):
        (tmp_path / file).touch()
    scripts = {
        "bin/dpkg-query": 'grep -qxF -- "$3" installed && echo "ii "',
        "bin/apt-get": 'echo "apt says: $*"; printf "%s\\n" "$@" | grep -qxFf broken && exit 100; printf "%s\\n" "$@" >>installed\n'
                       '[[ $* != *dnsutils* ]] || /bin/ln -sf /bin/true bin/dig',
        "scripts/build.sh": "true", "build/rootwalk": 'echo "serving $*"'}
    for file, text in scripts.items():
        (tmp_path / file).write_text(f"#!/bin/bash\n{text}\n")
        (tmp_path / file).chmod(0o755)
    return lambda *arguments: run("./dns.sh", *arguments, cwd=tmp_path, env={"PATH": str(tmp_path / "bin")})


def test_apt_speaks_only_to_its_log_and_the_lab_gets_dig(machine, tmp_path):
    result = machine()
    assert (result.returncode, result.stdout) == (0, "")
    assert [line.split()[:2] for line in result.stderr.splitlines()] == [["rootwalk:", "installing"]] * 2 + [["serving", "serve"]]
    assert "bind9-dnsutils" in (tmp_path / "logs/install.log").read_text()
    assert machine().stderr.startswith("serving")


def test_a_grader_gets_no_more_than_the_build_needs(machine, tmp_path):
    assert machine("127.0.0.1").returncode == 0
    assert "dnsutils" not in (tmp_path / "installed").read_text()


def test_the_lab_starts_without_dig_and_tries_for_it_once(machine, tmp_path):
    (tmp_path / "broken").write_text("bind9-dnsutils\n")
    first, second = machine(), machine()
    assert all("dig is missing" in each.stderr and "serving" in each.stderr for each in (first, second))
    assert "installing" not in second.stderr


def test_a_failure_of_apt_names_the_log_and_the_command(machine, tmp_path):
    (tmp_path / "broken").write_text("cmake\n")
    result = machine()
    assert (result.returncode, result.stdout) == (1, "") and "serving" not in result.stderr
    assert all(text in result.stderr for text in ("apt says", "logs/install.log", "sudo apt-get install"))
