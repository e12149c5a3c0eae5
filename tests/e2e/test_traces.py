"""resolve, and trace show, check and diff."""

import json
import os
import pty
import re
import shutil
import subprocess

import pytest
from harness import PROJECT, ROOTWALK, dig, run

HOSTILE = '<img src=x onerror=alert(1)></td>"'


def resolve(*arguments):
    return run(ROOTWALK, "resolve", "--lab", *arguments)


def trace(*arguments):
    return run(ROOTWALK, "trace", *arguments)


@pytest.fixture
def traces(serve, tmp_path):
    """The same requests, walked twice."""
    for folder in ("a", "b"):
        server = serve("--profile", "sharif", "--lab", "--trace-dir", folder)
        for number, name in enumerate(["shop.test", "192.0.2.80", "flaky.test", "dead.test", "store.shop.test"], 1):
            dig(f"+qid={number}", name)
        server.stop()
    return tmp_path / "a", tmp_path / "b"


def test_resolve_tells_each_hop_and_nests_server_look_ups():
    result = resolve("192.0.2.80", "--profile", "sharif")
    assert result.returncode == 0
    assert re.search(r"1\. 127.53.0.1  [\d.]+ ms\n +why: the root\n.*\| - 127.53.1.1.*3\. ns1.shop.test \(127.53.4.1\)"
                     r".*first of 2 names.*Answer: 80.2.0.192.in-addr.arpa PTR shop.test", result.stdout, re.S)


@pytest.mark.parametrize("arguments, status, sentence", [
    (["shop.test", "mx"], 0, "Answer: shop.test MX 10 mail.shop.test."),
    (["no.shop.test"], 1, "No answer: no.shop.test does not exist"),
    (["store.shop.test", "SRV"], 1, "is an alias of shop.test, which has no SRV record"),
    (["dead.test"], 1, "zone dead.test: ns.dead.test at 127.53.9.1 is unreachable"),
    (["hosted.example", "--profile", "sharif"], 1, "The standard profile would resolve it"),
    (["a..b"], 2, "empty label"), (["shop.test", "WHAT"], 2, "'WHAT' is not a record type")])
def test_resolve_ends_with_a_sentence_and_a_status(arguments, status, sentence):
    result = resolve(*arguments)
    assert result.returncode == status and sentence in result.stdout + result.stderr


def test_resolve_as_json():
    story = json.loads(resolve("flaky.test", "--profile", "sharif", "--json").stdout)
    assert story["answered"] and story["answer"][0]["data"] == "192.0.2.50"
    assert [(hop["server"], hop["reply"] is None) for hop in story["hops"][2:]] == [
        ("127.53.5.1", True), ("127.53.5.2", False)]
    assert [record["data"] for record in story["hops"][0]["reply"]["additional"] if record["chosen"]] == ["127.53.1.1"]


@pytest.mark.parametrize("no_color, has_colour", [("", True), ("1", False)])
def test_colour_only_on_a_terminal(no_color, has_colour):
    ours, theirs = pty.openpty()
    subprocess.run([ROOTWALK, "resolve", "--lab", "shop.test"], stdout=theirs, check=True, timeout=60,
                   env={**os.environ, "TERM": "xterm", "NO_COLOR": no_color})
    assert (b"\x1b[" in os.read(ours, 4096)) == has_colour
    assert "\x1b" not in resolve("shop.test").stdout


def test_our_traces_pass_check_and_diff_until_a_hop_changes(traces):
    a, b = traces
    assert trace("check", *a.iterdir()).returncode == 0
    assert (trace("diff", a, b).returncode, trace("diff", a, b).stdout) == (0, "")
    assert "smallest of 2 addresses" in trace("show", a / "1.txt").stdout

    text = (b / "1.txt").read_text()
    line = text.splitlines().index("connecting to 127.53.1.1") + 1
    (b / "1.txt").write_text(text.replace("connecting to 127.53.1.1", "connecting to 127.53.1.2"))
    (b / "5.txt").unlink()
    checked = trace("check", b / "1.txt")
    assert checked.returncode == 1
    assert f"line {line}: asked 127.53.1.2, but the smallest address was 127.53.1.1" in checked.stdout
    assert json.loads(trace("check", "--json", b / "1.txt").stdout)["files"][0]["faults"][0]["line"] == line
    compared = trace("diff", a, b, "--json")
    pairs = json.loads(compared.stdout)["pairs"]
    assert compared.returncode == 1 and [pair["same"] for pair in pairs] == [False, True, True, True, False]
    assert [difference["b"]["line"] for difference in pairs[0]["differences"]] == [line]

    for command in (["show"], ["check", a / "1.txt"], ["diff", a / "1.txt"]):
        assert trace(*command, b / "5.txt").returncode == 2


@pytest.mark.skipif(not shutil.which("chromium"), reason="Ubuntu has no Chromium package")
def test_the_page_in_a_browser_keeps_network_text_as_text(tmp_path):
    lab = shutil.copytree(PROJECT / "lab", tmp_path / "lab")
    with (lab / "shop.zone").open("a") as zone:
        zone.write('@ TXT "' + HOSTILE.replace('"', r"\"") + '\\027[2J"\n@ MX 5 <b>x\n')
    result = run(ROOTWALK, "resolve", "shop.test", "--profile", "sharif", "--lab-dir", lab, "--html", tmp_path / "p.html")
    assert result.returncode == 0 and "\x1b" not in result.stdout
    flags = ["--no-sandbox"] if os.geteuid() == 0 else []
    page = run("chromium", "--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking", *flags,
               f"--user-data-dir={tmp_path / 'browser'}", "--dump-dom", f"file://{tmp_path}/p.html#hop2").stdout
    assert "&lt;img src=x onerror=alert(1)&gt;&lt;/td&gt;" in page and "&lt;b&gt;x.shop.test" in page
    assert not re.search(r"<img|<script|https?://", page)
    assert ["open" in tag for tag in re.findall(r"<details[^>]*>", page)] == [False, True, False]
    assert page.count('class="chosen"') == 5
