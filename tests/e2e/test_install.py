"""What cmake --install and the Debian package leave, away from the checkout."""

import re

import pytest
from harness import BUILD, IS_SANITIZED, PROJECT, dig, run

pytestmark = pytest.mark.skipif(IS_SANITIZED, reason="only the release build is packaged")
COMMANDS = ["", "serve", "resolve", "audit", "trace", "trace show", "trace check", "trace diff", "check", "grade", "lab", "ctl",
            "ctl status", "ctl why", "ctl tail", "ctl lookup", "ctl flush", "ctl servers", "ctl reload",
            *(f"ctl {word}" for word in "update pause resume block unblock undo rules top wipe".split())]


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder, check=True, timeout=900)
    return next(folder.glob("*.deb"))


@pytest.fixture(scope="module", params=["package", "cmake --install"])
def prefix(request, package, tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    if request.param == "package":
        run("dpkg-deb", "--extract", package, folder, check=True)
    else:
        run("cmake", "--install", BUILD, "--prefix", folder / "usr", check=True)
    return folder / "usr"


def test_the_package_depends_on_what_it_links(package):
    depends = run("dpkg-deb", "--field", package, "Depends").stdout
    assert all(library in depends for library in ("libuv1", "libldns", "libspdlog", "libhiredis", "libsodium", "libnghttp2", "libssl", "libidn2"))


def test_it_works_with_the_source_tree_gone(prefix, start, tmp_path):
    hidden = ["unshare", "--mount", "sh", "-c", 'mount -t tmpfs tmpfs "$0" && exec "$@"', PROJECT, prefix / "bin/rootwalk"]
    assert "Answer: shop.test A" in run(*hidden, "resolve", "shop.test", "--lab", cwd=tmp_path).stdout
    assert "No fault found" in run(*hidden, "audit", "shop.test", "--lab", cwd=tmp_path).stdout
    assert "Expected dns.sh at the top" in run(*hidden, "grade", ".", cwd=tmp_path).stdout
    start([*hidden, "serve", "--lab"])
    assert dig("+short", "blog.example") == "192.0.2.90\n"
    assert "MX mail.shop.test." in run(prefix / "bin/dnscl", "127.0.0.1", "shop.test", "MX").stdout


def test_every_command_has_examples_and_every_option_is_in_the_manual(prefix):
    for program, commands in (("rootwalk", COMMANDS), ("dnscl", [""])):
        manual = run("man", "--warnings", "-l", prefix / f"share/man/man1/{program}.1", env={"MANWIDTH": "300", "PATH": "/usr/bin"})
        assert manual.stderr == ""
        assert re.fullmatch(rf"{program} \d+\.\d+\.\d+\n", run(prefix / "bin" / program, "--version").stdout)
        for command in commands:
            text = run(prefix / "bin" / program, *command.split(), "--help").stdout
            assert f"Examples:\n  {program} " in text
            assert all(option in manual.stdout for option in re.findall(r"--[\w-]+", text))


@pytest.mark.parametrize("line, offered", [("tra", "trace"), ("trace d", "diff"), ("serve --shar", "--shared-cache --shared-cache-password-file"),
                                           ("serve --profile sh", "sharif"), ("ctl flush --z", "--zone")])
def test_completion(prefix, line, offered):
    script = ('source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1));'
              '_rootwalk_complete "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}"')
    result = run("bash", "-c", script, prefix / "share/bash-completion/completions/rootwalk", prefix / "bin/rootwalk", *line.split())
    assert result.stdout == offered + "\n"


def test_the_unit_is_hardened_and_its_configuration_starts(prefix, start, tmp_path):
    unit = prefix / "lib/systemd/system/rootwalk.service"
    verdict = run("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)
    assert verdict.returncode == 0, verdict.stdout + verdict.stderr
    assert {"Before=nss-lookup.target", "StartLimitIntervalSec=0", "Type=notify"} <= set(unit.read_text().splitlines())
    start([prefix / "bin/rootwalk", "serve", "--config", prefix / "share/rootwalk/rootwalk.conf",
           "--trace-dir", tmp_path, "--log-dir", tmp_path, "--only-upstream", "127.0.0.0/8"], port=53)
    assert "zone .: a.root-servers.net at 198.41.0.4 is outside --only-upstream" in dig("h.z", port=53)
