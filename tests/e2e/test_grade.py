"""rootwalk grade, on our own resolver and on scripts that misbehave. tests/unit/grade has the marking itself."""

import csv
import json
import os
import shutil
import signal
import tempfile
from pathlib import Path

import pytest
from harness import BUILD, IS_SANITIZED, PROJECT, ROOTWALK, Process, eventually, run

SERVE = 'rootwalk serve --profile sharif --root "$1" --trace-dir . --workers 1'
WITH_ROOTWALK = {**os.environ, "PATH": f"{BUILD}:/usr/bin:/bin"}


def submit(folder, script, first_line="#!/bin/sh\n"):
    folder.mkdir()
    (folder / "dns.sh").write_text(f"{first_line}{script}\n")
    return folder


def grade(*arguments, **options):
    return run(ROOTWALK, "grade", *arguments, **{"env": WITH_ROOTWALK, "timeout": 300, **options})


def rows(*arguments):
    return json.loads(grade("--json", *arguments).stdout)["submissions"]


def failed(row):
    return [case["name"] for case in row["cases"] if not case["passed"]]


def is_running(command):
    def command_of(process):
        try:
            return (process / "cmdline").read_bytes()
        except OSError:
            return b""

    return any(command_of(process) == command.replace(" ", "\0").encode() + b"\0" for process in Path("/proc").glob("[0-9]*"))


@pytest.mark.skipif(BUILD != PROJECT / "build", reason="dns.sh runs the release build")
def test_our_own_dns_sh_passes(tmp_path):
    # Other builds may be changing, so a copy without them stands in. At the same path, its build is still current.
    shutil.copytree(PROJECT, tmp_path / "copy", symlinks=True, ignore=shutil.ignore_patterns("build-*", ".git"))
    result = run("unshare", "--mount", "sh", "-c", 'mount --bind "$0" "$1" && exec "$1/grade.sh" "$1"', tmp_path / "copy", PROJECT, timeout=600)
    assert result.returncode == 0 and "1 of 1 submission passed all" in result.stdout, result.stdout + result.stderr


def test_a_class(tmp_path):
    right = submit(tmp_path / "in the background", "make >&2 && ./server $1 &", first_line="")
    (right / "Makefile").write_text("server: source\n\tcp -p source server; chown $$(id -u) server\n")
    (right / "source").write_text(f"#!/bin/sh\nexec {SERVE}\n")
    submit(tmp_path / "lenient", f"echo building; exec {SERVE} --lenient")
    submit(tmp_path / "0042", f"exec {SERVE} --trace off")
    (tmp_path / "0042/7.txt").write_text("from an earlier run")
    submit(tmp_path / '=1+"2"\x1b[2J', r"printf '\033[2Jno compiler\n' >/dev/stderr; exit 3")
    submit(tmp_path / "crlf", "true\r", first_line="#!/bin/sh\r\n")
    (tmp_path / "nested").mkdir()
    submit(tmp_path / "nested/hw1", "")
    (tmp_path / "late.zip").touch()
    names = sorted(each.name for each in tmp_path.iterdir())
    before = sorted(tmp_path.rglob("*"))
    (tmp_path / "marks.csv").write_text("old\n" * 10000)

    result = grade(*names, "--csv", "marks.csv", "--jobs", 3, cwd=tmp_path)
    assert result.returncode == 1 and "\x1b" not in result.stdout + result.stderr
    assert sorted(set(tmp_path.rglob("*")) - {tmp_path / "marks.csv"}) == before
    assert "[7/7] " in result.stderr and "1 of 7 submissions passed all" in result.stdout
    for reason in ("expected the file 7.txt beside dns.sh", r"exited with status 3. Its last error was: \027[2Jno compiler",
                   "CRLF line ends", "but it is in 'hw1'", "not a folder", "wrote 'building'"):
        assert reason in result.stdout
    marks = {row["path"]: row for row in csv.DictReader((tmp_path / "marks.csv").open(newline=""))}
    assert list(marks) == ["'0042", """'=1+"2"\\027[2J""", "crlf", "in the background", "late.zip", "lenient", "nested"]
    assert marks["in the background"]["failed"] == marks["crlf"]["passed"] == "0"
    assert {name for name, mark in marks["lenient"].items() if mark == "0"} >= {
        "refused: an alias", "refused: servers without an address", "nothing on standard output"}


def test_a_submission_sees_little_changes_nothing_and_leaves_nothing(tmp_path):
    (tmp_path / "secret").write_text("of another student")
    folder = submit(tmp_path / "curious", f"""exec >&2
        setsid sleep 98765 &
        rm dns.sh; echo own file >new; cat new
        for path in {tmp_path}/secret link /proc/1/environ; do cat $path 2>/dev/null; done
        for path in /usr/new /etc/new /proc/sys/kernel/hostname; do (echo >$path) 2>/dev/null && echo wrote $path; done
        unshare --user true 2>/dev/null && echo made a namespace
        mount -o remount,rw /usr 2>/dev/null && echo remounted
        echo "$SECRET$(grep CapEff /proc/self/status | tr -d '\\t') $(sed -n 's/:.*//p' /proc/net/dev | xargs) $(getent ahostsv4 ns10.host.test | head -1)"
        kill -KILL 1 2>/dev/null
        ln -s /etc/passwd 7.txt; mkfifo 65535.txt
        exec {SERVE} --trace off --log-level off 2>/dev/null""")
    (folder / "link").symlink_to(tmp_path / "secret")
    result = grade("--json", folder, env={**WITH_ROOTWALK, "SECRET": "a token"})
    [row] = json.loads(result.stdout)["submissions"]
    assert [" ".join(line.split()) for line in row["stderr"]] == ["own file", "CapEff:0000000000000000 lo 203.0.113.60 STREAM ns10.host.test"]
    assert "7.txt is not an ordinary file" in result.stdout and "reply: an address" not in failed(row)
    assert sorted(each.name for each in folder.iterdir()) == ["dns.sh", "link"]
    assert not is_running("sleep 98765")


@pytest.mark.parametrize("script, options, reason", [
    ("python3 -c 'import time; held = b\"x\" * (200 << 20); time.sleep(60)'", ["--memory", "100M"], "limit of 100 MiB of memory"),
    ("exec python3 -c 'import threading as t, time\nfor _ in range(600):\n try: t.Thread(target=time.sleep, args=(60,)).start()\n except RuntimeError: break'",
     [], "limit of 512 processes and threads"),
    ("head -c 20M /dev/zero >&2; sleep 60", [], "limit of 16 MiB of output"),
    ("exec python3 -c 'import socket\nlink = socket.socket(type=2); link.bind((\"\", 5353))\nwhile True: pass'", ["--build-time", 3],
     "still busy after 3 seconds (--build-time). It listens on 0.0.0.0:5353.")])
def test_limits(tmp_path, script, options, reason):
    [row] = rows(submit(tmp_path / "greedy", script), *options)
    assert all(not case["passed"] and reason in case["why"] for case in row["cases"]), row["cases"][0]


def test_killing_the_grader_ends_its_submissions(tmp_path):
    with Process([ROOTWALK, "grade", submit(tmp_path / "slow", "exec setsid sleep 98764")], tmp_path) as grader:
        assert eventually(lambda: is_running("sleep 98764"))
        grader.must_end_cleanly = False
        grader.popen.send_signal(signal.SIGKILL)
        assert eventually(lambda: not is_running("sleep 98764"), 10)


@pytest.mark.skipif(IS_SANITIZED or len(Path("/proc/self/uid_map").read_text().split()[2]) < 5, reason="it takes real root to be another user")
def test_it_needs_no_root():
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        work.chmod(0o755)
        (work / "bin").mkdir()
        for program in ("rootwalk", "rootwalk-grade"):
            shutil.copy(BUILD / program, work / "bin")
        (submit(work / "mine", f"grep -q 'CapEff:.0*$' /proc/self/status && make -s && exec {SERVE}") / "Makefile").write_text("all:\n\ttrue; true\n")
        result = run(work / "bin/rootwalk", "grade", work / "mine", user=4242, group=4242, extra_groups=[],
                     env={"PATH": f"{work}/bin:/usr/bin:/bin"}, cwd=work)
        assert result.returncode == 0, result.stdout + result.stderr


def test_what_keeps_it_from_grading_is_said(tmp_path):
    folder = submit(tmp_path / "mine", "")
    no_namespaces = "echo 0 >/proc/sys/user/max_net_namespaces && exec \"$@\""
    alone = shutil.copy(ROOTWALK, tmp_path)
    for result, reason in [(run("unshare", "--map-root-user", "sh", "-c", no_namespaces, "sh", ROOTWALK, "grade", folder), "Run this with sudo"),
                           (grade(folder, tmp_path / "typo"), "typo: No such file"),
                           (grade(folder, "--csv", tmp_path / "no/marks.csv"), "cannot write"),
                           (run(alone, "grade", folder), "run ./grade.sh")]:
        assert (result.returncode, result.stdout) == (2, "") and reason in result.stderr
