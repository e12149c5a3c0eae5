"""resolve, and trace show, check and diff."""

import json
import os
import pty
import re
import shutil
import subprocess

import pytest
from browser import chromium_flags, needs_chromium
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


def test_check_takes_folders_and_says_what_it_cannot_vouch_for(traces, tmp_path):
    a, _ = traces
    text = (a / "1.txt").read_text()
    (a / "6.txt").write_text("")
    (a / "a student").mkdir()
    (a / "a student/10.txt").write_text(text[text.rindex("connecting to"):])
    (a / "notes.txt").write_text("not a trace\n")
    checked = trace("check", a)
    assert checked.returncode == 0
    assert re.findall(r"(\d+)\.txt: ok", checked.stdout) == ["1", "2", "3", "4", "5", "6", "10"]
    assert re.findall(r"(\d+)\.txt: line \d+: note: .*(no reply|empty|skip the root)", checked.stdout) == [
        ("4", "no reply"), ("6", "empty"), ("10", "skip the root")]
    files = json.loads(trace("check", a, "--root", "127.53.0.1", "--json").stdout)["files"]
    assert [(file["ok"], len(file["notes"])) for file in files[-2:]] == [(True, 1), (False, 0)]
    (tmp_path / "none").mkdir()
    assert (trace("check", tmp_path / "none").returncode, "holds no trace" in trace("check", tmp_path / "none").stderr) == (2, True)
    (tmp_path / ".git").mkdir()
    whole_class = trace("check", tmp_path)
    assert whole_class.returncode == 1
    assert re.findall(r"(\S+): this folder holds no trace", whole_class.stdout) == [str(tmp_path / "logs"), str(tmp_path / "none")]
    (tmp_path / "dns.sh").touch()
    assert trace("check", tmp_path).returncode == 0


def test_show_draws_no_conclusion_from_a_cut_file(traces):
    file = traces[0] / "1.txt"
    text = file.read_text()
    file.write_text(text[:text.index("192.0.2.8") + 8])
    shown = trace("show", file).stdout
    assert "Cut short: " in shown and "answer" not in shown.lower()
    assert json.loads(trace("show", file, "--json").stdout)["cut_short"]


@pytest.mark.parametrize("number, name", [(2, "192.0.2.80"), (3, "www.flaky.test"), (4, "dead.test")])
def test_resolve_writes_the_trace_that_the_server_does(traces, tmp_path, number, name):
    resolve(name, "--profile", "sharif", "--trace-file", tmp_path / "reference")
    (tmp_path / "printed").write_text(resolve(name, "--profile", "sharif", "--trace-file", "-").stdout)
    for file in ("reference", "printed"):
        assert trace("diff", traces[0] / f"{number}.txt", tmp_path / file).returncode == 0


def test_the_page_goes_to_standard_output_and_numbers_hops_as_the_terminal_does():
    arguments = ("192.0.2.80", "--profile", "sharif")
    page = resolve(*arguments, "--html", "-").stdout
    assert page.startswith("<!DOCTYPE html>") and page.endswith("</html>\n")
    told = re.findall(r"^[ |]*(\d+\.|-) (\S+)", resolve(*arguments).stdout, re.M)
    assert ("-", "127.53.1.1") in told
    assert re.findall(r'"number">(.*?)</b>.*?<b>(.*?)<', page) == re.findall(r"<summary>(\S+) <b>(.*?)<", page) == told
    assert resolve(*arguments, "--html", "-", "--json").returncode == 2


def in_browser(folder, page):
    return run("chromium", *chromium_flags(),
               "--allow-file-access-from-files", f"--user-data-dir={folder / 'browser'}", "--dump-dom",
               f"file://{folder}/{page}").stdout


@needs_chromium
def test_nothing_on_the_page_is_wider_than_a_phone_or_its_box(tmp_path):
    resolve(f"{'x' * 63}.{'y' * 63}.hosted.example", "--html", tmp_path / "p.html")
    (tmp_path / "phone.html").write_text("""<body><iframe src="p.html" width="375" height="9000" onload="
        const page = this.contentDocument;
        page.querySelectorAll('details').forEach(each => each.open = true);
        const boxes = [...page.querySelectorAll('html, .server, details > div')];
        const labels = [...page.querySelectorAll('.arrow')];
        const text_of = label => { const range = page.createRange(); range.selectNodeContents(label); return range; };
        document.title = [boxes.filter(box => box.scrollWidth > box.clientWidth).length,
            labels.filter(label => text_of(label).getBoundingClientRect().right > label.getBoundingClientRect().right).length,
            labels.length > 8].join()"></iframe>""")
    assert "<title>0,0,true</title>" in in_browser(tmp_path, "phone.html")


@needs_chromium
def test_the_page_in_a_browser_keeps_network_text_as_text(tmp_path):
    lab = shutil.copytree(PROJECT / "lab", tmp_path / "lab")
    with (lab / "shop.zone").open("a") as zone:
        zone.write('@ TXT "' + HOSTILE.replace('"', r"\"") + '\\027[2J"\n@ MX 5 <b>x\n')
    result = run(ROOTWALK, "resolve", "shop.test", "--profile", "sharif", "--lab-dir", lab, "--html", tmp_path / "p.html")
    assert result.returncode == 0 and "\x1b" not in result.stdout
    page = in_browser(tmp_path, "p.html#hop2")
    assert "&lt;img src=x onerror=alert(1)&gt;&lt;/td&gt;" in page and "&lt;b&gt;x.shop.test" in page
    assert not re.search(r"<img|<script|https?://", page)
    assert ["open" in tag for tag in re.findall(r"<details[^>]*>", page)] == [False, True, False]
    assert page.count('class="chosen"') == 5
