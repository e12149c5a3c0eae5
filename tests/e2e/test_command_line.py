"""What people type, and mistype."""

import re
import resource

import pytest
from harness import BUILD, IS_SANITIZED, PROJECT, ROOTWALK, dig, eventually, run


@pytest.mark.parametrize("line, advice", [
    ("rootwalk serv", "did you mean 'rootwalk serve'?"), ("rootwalk trace chekc 1.txt", "'rootwalk trace check'?"),
    ("rootwalk show 1.txt", "'rootwalk trace show'?"), ("rootwalk version", "--version?"),
    ("rootwalk shop.test", "the commands are serve, resolve, audit, trace, check, grade, lab"),
    ("rootwalk serve --lab --cache-sise=1M", "did you mean --cache-size?"), ("rootwalk serve -lab", "--lab?"),
    ("rootwalk serve \u2013lab", "--lab?"), ("rootwalk --lab serve", "belongs behind 'rootwalk serve'"),
    ("rootwalk resolve --profil sharif shop.test --lab", "unknown option '--profil'; did you mean --profile?"),
    ("rootwalk resolve -4 shop.test --lab", "unknown option '-4'"), ("rootwalk resolve +short --lab", "dig"),
    ("rootwalk check --origin --prnt --zone z", "--origin needs a value"),
    ("rootwalk serve --lab --cache-size 5MX", "is not a size"), ("rootwalk serve --lab --listen 0", "is not ADDR:PORT"),
    ("rootwalk --lab resolve z", "behind 'rootwalk resolve'"), ("rootwalk serve --port 53", "--listen?"),
    ("rootwalk resolve z --lab --html -json", "--html needs a value"),
    ("dnscl 127.0.0.1 --verbos z A", "did you mean --verbose?")])
def test_a_mistake_gets_the_nearest_right_word(tmp_path, line, advice):
    program, *arguments = line.split()
    result = run(BUILD / program, *arguments, cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "") and advice in result.stderr


@pytest.mark.parametrize("line, usage", [
    ("rootwalk help", "rootwalk [OPTIONS]"), ("rootwalk help trace check", "rootwalk trace check"),
    ("rootwalk serve help", "rootwalk serve"), ("rootwalk lab help", "rootwalk lab"), ("dnscl help", "dnscl")])
def test_help_is_also_a_word(line, usage):
    program, *arguments = line.split()
    result = run(BUILD / program, *arguments)
    assert result.returncode == 0 and f"Usage: {usage}" in result.stdout


@pytest.mark.parametrize("arguments, asks_root_for", [
    ("shop.test --qname-minimization No", "shop.test A"), ("shop.test --qname-minimisation=TRUE", "test NS"),
    ("help", "help A"), ("no", "no A"), ("yes z --json no", "z A"), ("-- -x", "-x A")])
def test_other_spellings_and_names_that_look_like_options(arguments, asks_root_for):
    assert re.search(r"ask: (\S+ \w+)\n", run(ROOTWALK, "resolve", "--lab", *arguments.split()).stdout)[1] == asks_root_for


def test_ports_alone_and_the_start_in_the_log(serve, tmp_path):
    server = serve("--lab", "yes", "--serve-stale", "off", "--listen", 5300, "--tp2-listen", "localhost:5301",
                   "--metrics", "no", "--cache-size", 512, port=5300)
    assert dig("+short", "blog.example", port=5300) == "192.0.2.90\n"
    assert "blog.example. A" in run(BUILD / "dnscl", 5301, "blog.example", "A").stdout
    assert "--cache-size is only 512 bytes" in server.stderr
    version = run(ROOTWALK, "--version").stdout.strip()
    assert re.search(rf"info {version} started: profile=standard root=127\.53\.0\.1:\d+\(lab\) listen=127\.0\.0\.1:5300 "
                     r"tp2-listen=127\.0\.0\.1:5301 metrics=off\n", eventually((tmp_path / "logs/rootwalk.log").read_text))


def check(folder, text):
    (folder / "conf").write_text(text)
    result = run(ROOTWALK, "check", "--config", "conf", cwd=folder)
    return result.returncode, result.stderr


@pytest.mark.parametrize("size, in_bytes", [("64k", 65536), ("64 KB", 65536), ("1.5KiB", 1536), ("100B", 100),
                                            ("0.0625mb", 65536), ("512MB", None), ("1GiB", None), ("0", None)])
def test_sizes(tmp_path, size, in_bytes):
    status, said = check(tmp_path, f"lab\ncache-size = {size}\n")
    assert status == 0 and (f"warning: --cache-size is only {in_bytes} bytes" in said if in_bytes else said == "")


@pytest.mark.parametrize("text, status, said", [
    ((PROJECT / "packaging/rootwalk.conf").read_text(), 0, "^$"),
    ("root 127.0.0.1\nprefetch no\nqname_minimization = off\nserve-stale = YES\n", 0, "^$"),
    ("qname-minimization off\n", 0, "warning: no line gives a root"),
    ("lab\nwrokers = 2\nlisten = what\n", 1, "conf:2: .*did you mean workers.*\nconf:3: "),
    ("lab\nroot = 127.0.0.1\n", 1, "conf: error: --lab brings its own root"),
    ("lab-dir = none\n", 1, "none/servers.conf: error"), ("tp2-config = none\n", 1, "none: error"),
    ("root ST none\n", 1, "conf:1: error: cannot read 'none'"), ("z XX y\n", 1, "expected DB, SP")])
def test_check_tells_an_options_file_from_a_tp2_configuration(tmp_path, text, status, said):
    result = check(tmp_path, text)
    assert result[0] == status and re.search(said, result[1])
    assert [file.name for file in tmp_path.iterdir()] == ["conf"]


@pytest.mark.skipif(IS_SANITIZED, reason="sanitizers reserve more address space than the cap")
@pytest.mark.parametrize("arguments", ["check --zone z", "serve --lab --workers 200"])
def test_running_out_of_memory_is_said_in_words(tmp_path, arguments):
    (tmp_path / "z").write_text("z. 60 SOA a b 1 2 3 4 5\n$GENERATE 1-260000 h$ 60 TXT " + "x" * 250)
    result = run(ROOTWALK, *arguments.split(), cwd=tmp_path,
                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (120 << 20, 120 << 20)))
    assert result.returncode == 1 and "out of memory" in result.stderr
