"""What follows from the rows of options: warnings, refusals, restarts and the reference."""

import re

import pytest
from harness import PROJECT, ROOTWALK, ctl, eventually, run

SHARIF, TP2 = "lab; profile sharif", "tp2-config server"


def write_options(folder, lines):
    (folder / "server").write_text("root ST roots\nall LG all.log\n")
    (folder / "roots").write_text("127.0.0.2\n")
    (folder / "conf").write_text(lines.replace("; ", "\n") + "\n")


def check(folder, lines):
    write_options(folder, lines)
    result = run(ROOTWALK, "check", "--config", "conf", cwd=folder)
    return result.returncode, result.stderr


def test_the_reference_is_up_to_date():
    assert run(ROOTWALK, "serve", "--reference").stdout == (PROJECT / "docs/options.md").read_text(), \
        "run: build/rootwalk serve --reference >docs/options.md"


def test_the_reference_has_every_option_of_the_help():
    in_help = re.findall(r"^  (--[\w-]+)", run(ROOTWALK, "serve", "--help").stdout, re.M)
    assert in_help == ["--config", *re.findall(r"^\| `(--[\w-]+)", (PROJECT / "docs/options.md").read_text(), re.M)]


@pytest.mark.parametrize("lines, warning", [
    (f"{SHARIF}; serve-stale", "--serve-stale has no effect with --profile sharif"),
    (f"{SHARIF}; prefetch on", "--prefetch has no effect with --profile sharif"),
    (f"{SHARIF}; ipv6 on", "--ipv6 has no effect with --profile sharif"),
    (f"{SHARIF}; dnssec off", "--dnssec has no effect with --profile sharif"),
    (f"{SHARIF}; tls-listen off", "--tls-listen has no effect with --profile sharif"),
    ("lab; prefetch off; prefetch-budget 20", "--prefetch-budget has no effect with --prefetch off"),
    ("lab; lenient no", "--lenient has no effect without --profile sharif"),
    ("lab; tp2-number-from 0", "--tp2-number-from has no effect without --tp2-config"),
    (f"{TP2}; workers 2", "--workers has no effect with --tp2-config"),
    (f"{TP2}; profile sharif", "--profile has no effect with --tp2-config"),
    (f"{TP2}; web off", "--web has no effect with --tp2-config"),
    (f"{TP2}; tcp-idle 5", "--tcp-idle has no effect on the TP2 port alone"),
    ("lab; upstream-port 53", "--upstream-port has no effect with a lab, which picks its own port"),
    ("lab; tls-ca none", "--tls-ca has no effect unless a forwarder is encrypted, or a list is a URL"),
    ("lab; history 1M", "--history has no effect without --control or --web"),
    ("lab; dnssec off; trust-anchor none", "--trust-anchor has no effect with --dnssec off"),
    ("lab; tp2-listen off; tp2-sections all", "--tp2-sections has no effect with --tp2-listen off")])
def test_an_option_without_effect_gets_a_warning(tmp_path, lines, warning):
    assert check(tmp_path, lines) == (0, f"conf: warning: {warning}\n")


@pytest.mark.parametrize("lines", [
    "profile sharif; root 127.0.0.2; trace-dir .; log-dir logs; trace off; log-to stderr", f"{SHARIF}; tp2-sections all",
    f"{TP2}; cache-size 1M; timeout 5; shy; listen 5300; tcp-idle 5", "lab; history off", "lab; serve-stale enable; serve-stale 2"])
def test_an_option_with_effect_gets_none(tmp_path, lines):
    assert check(tmp_path, lines) == (0, "")


@pytest.mark.parametrize("lines", [
    *(f"{kind}; {line}" for kind in (SHARIF, TP2) for line in (
        "forward z=127.0.0.2", "stub z=127.0.0.2", "ipv6 off", "dnssec on", "trust-anchor a", "hosts a", "local-zone a", "block a",
        "unblock a", "rpz off", "cache-file a", "shared-cache redis://127.0.0.1", "tls-listen 853", "https-listen 443")),
    *(f"{TP2}; {line}" for line in ("root off", "lab", "lab-dir a", "lenient", "control a", "web 8053")), "lab; lenient"])
def test_an_option_that_would_be_missed_is_refused(tmp_path, lines):
    write_options(tmp_path, lines)
    result = run(ROOTWALK, "serve", "--config", "conf", cwd=tmp_path)
    assert result.returncode == 2 and re.search("belongs? to .*, and cannot be used with", result.stderr)


def test_serve_and_resolve_warn_of_the_command_line_too(serve, tmp_path):
    warning = "--qname-minimisation has no effect with --profile sharif\n"
    options = ["--lab", "--profile", "sharif", "--qname-minimization", "off"]
    assert serve(*options).stderr.startswith(f"rootwalk: {warning}")
    assert eventually(lambda: f"warning {warning}" in (tmp_path / "logs/rootwalk.log").read_text())
    result = run(ROOTWALK, "resolve", "shop.test", *options)
    assert (result.returncode, result.stderr) == (0, f"rootwalk: {warning}")


@pytest.mark.parametrize("before, after, waiting", [
    ("lab", "lab; cache-size 131072K; timeout 0800; prefetch YES; serve-stale no; trace failures; trace-limit 64M; history 16MiB; "
     "log-dir ./logs/; trace-dir x/../logs; listen [::1]:15353; listen 15353; tp2-listen localhost; metrics off; log-to file", ""),
    ("root 127.0.0.2; only-upstream [127.0.0.0/8, ::1]", "root 127.0.0.3; only-upstream [0::1/128, 127.0.0.1/8, ::1]", ""),
    ("lab; metrics 9153", "lab; metrics 9153; metrics 9154; metrics 9153", ""),
    ("profile sharif; root ::1", "profile sharif; root 0::1; trace all; cache-size 1M", ""),
    ("profile sharif; root ::1", "profile sharif; root 127.0.0.2; upstream-port 54", "--root, --upstream-port need"),
    ("lab", "lab; shy; log-to stderr; history off; rate-limit 5", "--log-to, --history need")])
def test_a_restart_is_asked_for_only_by_a_change_that_matters(serve, tmp_path, before, after, waiting):
    write_options(tmp_path, before)
    serve("--config", "conf", "--control", "control")
    write_options(tmp_path, after)
    assert ctl(tmp_path, "reload").stdout.splitlines()[-1] == (f"reloaded, but {waiting} a restart" if waiting else "reloaded")


@pytest.mark.parametrize("after, option", [(SHARIF, "--profile"), (TP2, "--tp2-config")])
def test_a_reload_does_not_make_another_kind_of_server(serve, tmp_path, after, option):
    write_options(tmp_path, "lab; control control")
    serve("--config", "conf")
    write_options(tmp_path, after)
    assert ctl(tmp_path, "reload").stderr == f"rootwalk: not reloaded: a change of {option} needs a restart\n"
