"""Where the log goes, and what happens when it cannot."""

import fcntl
import os
import re
import socket
import time

import dns.rcode
import pytest
from harness import BUILD, ROOTWALK, ask, ctl, eventually, run, values

STAMP = r"\d{4}-\d\d-\d\dT[\d:.]{12}[+-]\d\d:\d\d"
QUIET_LAB = ("--lab", "--trace", "off")


def after_mounting(script, *arguments):
    """The command that serves once the script has changed mounts, which nothing else sees."""
    return ["unshare", "--mount", "bash", "-ec", f'{script}; exec "$@"', "-", ROOTWALK, "serve", *arguments]


def test_the_file_names_no_logger_and_the_gateway_has_its_own(serve, tmp_path):
    server = serve("--lab")
    ask("lame.test")
    server.stop()
    assert re.search(rf"^{STAMP} info client=\S+ id=\d+ name=lame\.test", (tmp_path / "logs/rootwalk.log").read_text(), re.M)
    assert " ST " in (tmp_path / "logs/all.log").read_text()


def test_standard_error_names_the_logger_and_needs_no_folder(serve, tmp_path):
    server = serve(*QUIET_LAB, "--log-to", "stderr", "--shy", "--cache-file", "odd\n\x1bname")
    ask("lame.test")
    assert run(BUILD / "dnscl", "127.0.0.1", "shop.test", "A").returncode == 0
    assert server.stop() == 0 and [file.name for file in tmp_path.iterdir()] == ["odd\n\x1bname"]
    for line in ("info server: rootwalk .* started", "warning server: --shy has no effect", r"info requests: .* name=lame\.test",
                 r"info cache: saved .* in odd\\010\\027name$", "info server: stopped by SIGTERM"):
        assert re.search(f"^{STAMP} {line}", server.stderr, re.M)
    assert server.stderr.count("--shy") == 1


def test_a_reload_turns_the_log_on(serve, tmp_path):
    (tmp_path / "conf").write_text("log-level off\n")
    server = serve(*QUIET_LAB, "--log-to", "stderr", "--config", "conf", "--control", "control")
    ask("lame.test")
    (tmp_path / "conf").write_text("log-level debug\n")
    ctl(tmp_path, "reload")
    ask("blog.example")
    assert eventually(lambda: "name=blog.example" in server.stderr) and "lame.test" not in server.stderr


def test_a_full_pipe_costs_counted_lines_and_neither_replies_nor_the_stop(start, stack, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    pipe = stack.enter_context(open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb", buffering=0))
    fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 4096)
    server = start(["bash", "-c", 'exec "$@" 2>pipe', "-", ROOTWALK, "serve", "--root", "127.0.0.2", "--trace", "off",
                    "--log-to", "stderr", "--log-level", "debug"])

    def ask_for_a_second():
        """That is longer than the log waits for a reader."""
        end = time.monotonic() + 1
        while time.monotonic() < end:
            assert values(ask("localhost")) == ["127.0.0.1"]

    def has_notice():
        ask_for_a_second()
        return re.search(rb"error server: \d+ lines lost", pipe.read() or b"")

    assert eventually(has_notice)
    ask_for_a_second()
    assert server.stop() == 0


def test_syslog_gets_the_level_and_the_logger(start, stack, tmp_path):
    syslog = stack.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
    syslog.bind(str(tmp_path / "syslog"))
    syslog.settimeout(15)
    server = start(after_mounting('mount -t tmpfs none /dev; ln -s "$PWD/syslog" /dev/log', *QUIET_LAB, "--log-to", "syslog", "--shy"))
    # More lines than the socket holds, while nobody reads them.
    assert all(ask("lame.test").rcode() == dns.rcode.SERVFAIL for _ in range(600))
    server.popen.terminate()
    lines = []
    while not lines or "stopped by" not in lines[-1]:
        lines.append(re.sub(rf"> ?\w+ +\d+ [\d:]+ rootwalk\[{server.pid}\]:", ">", syslog.recv(4096).decode()))
    assert "<28> server: --shy has no effect without --tp2-config" in lines
    assert sum(line.startswith("<30> requests: client=") for line in lines) == 600
    assert server.popen.wait(15) == 0 and not (tmp_path / "logs").exists()


def test_a_missing_syslog_is_named(start):
    server = start(after_mounting("mount -t tmpfs none /dev", *QUIET_LAB, "--log-to", "syslog"))
    assert eventually(lambda: "until syslog listens at /dev/log: No such file" in server.stderr)


@pytest.mark.parametrize("options", ["--lab --log-dir fixed/a/b", "--lab --log-level off --log-dir fixed/a",
                                     "--lab --trace-dir fixed/a", "--tp2-config conf"])
def test_a_folder_that_cannot_be_made_gives_the_real_cause(tmp_path, options):
    (tmp_path / "fixed").mkdir()
    (tmp_path / "conf").write_text("all LG fixed/a/all.log\n")
    result = run(*after_mounting("mount -t tmpfs -o ro none fixed", *options.split()), cwd=tmp_path)
    assert result.returncode == 1 and re.search("fixed/a.*: Read-only file system", result.stderr)
