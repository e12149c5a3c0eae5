"""Lists from URLs, and servers that publish them badly."""

import gzip
import json
import signal
import threading

import pytest
from certificates import Authority
from harness import ROOTWALK, Process, ask, ctl, dig, eventually, metrics, run, values
from publisher import Publisher, redirect
from upstreams import Scripted, answer

URL = "http://127.0.0.1:8080/ads.txt"
HOME = ["--lab", "--control", "control", "--state-dir", "state"]
ZIPPED = gzip.compress("".join(f"||n{number}.example^\n" for number in range(20_000)).encode())


def lists(folder):
    return json.loads(ctl(folder, "status", "--json").stdout)["lists"]


def test_a_list_is_fetched_at_the_start_and_again_only_if_it_has_changed(serve, stack, tmp_path):
    site = stack.enter_context(Publisher({"/ads.txt?key=secret": "||shop.test^\n/^ad[0-9]/\n"}))
    serve(*HOME, "--block", "http://me:secret@127.0.0.1:8080/ads.txt?key=secret")
    assert eventually(lambda: "(ads.txt:1)" in dig("shop.test"))
    assert ctl(tmp_path, "update").stdout == f"{URL}: unchanged, 2 rules\n" and site.requests[-1]["If-None-Match"]
    site.pages["/ads.txt?key=secret"] = "/^ad[0-9]/\nblog.example\nnot a rule\n"
    assert ctl(tmp_path, "update").stdout.endswith(f"1 line could not be used\n{URL}: 1 added, 1 removed, now 2 rules\n")
    assert values(ask("shop.test")) and "(ads.txt:2)" in dig("blog.example") and ctl(tmp_path, "reload").returncode == 0
    [state] = lists(tmp_path)
    assert (state["source"], state["rules"], state["hits"], state["error"]) == (URL, 2, 2, None) and state["age_s"] < 600
    assert "secret" not in ctl(tmp_path, "status").stdout + (tmp_path / "logs/rootwalk.log").read_text()


def test_a_server_that_is_down_at_the_first_start_is_not_fatal(serve, stack, tmp_path):
    serve(*HOME, "--block", URL, "--metrics", 9153)
    result = ctl(tmp_path, "update")
    assert result.returncode == 1 and "there is no copy yet" in result.stdout and "1 list could not be updated" in result.stderr
    assert values(ask("shop.test")) and "not fetched yet" in ctl(tmp_path, "status").stdout and metrics()["failed_updates_total"] >= 1
    stack.enter_context(Publisher({"/ads.txt": lambda each: each.reply(200, ZIPPED + gzip.compress(b"shop.test"))}))
    assert "20001 rules" in ctl(tmp_path, "update").stdout and "EDE: 15" in dig("shop.test")


def unframed(handler):
    handler.send_response(200)
    handler.end_headers()
    handler.wfile.write(b"||blog.example^\n||s")


def endless(handler):
    handler.send_response(200)
    handler.send_header("Content-Encoding", "gzip")
    handler.end_headers()
    with gzip.GzipFile(fileobj=handler.wfile, mode="w", compresslevel=1) as body:
        for _ in range(300):
            body.write(b"#" * (1 << 20))


def test_whatever_the_server_does_the_last_good_copy_stays_also_after_kill_9(serve, stack, tmp_path):
    site = stack.enter_context(Publisher({"/ads.txt": "shop.test"}))
    server = serve(*HOME, "--block", URL)
    assert ctl(tmp_path, "update").returncode == 0
    for page, cause in ((None, "HTTP 404"), ("<!DOCTYPE html>\nblog.example\n", "an HTML page"), ("", "holds no rule"),
                        (lambda each: each.reply(200, b"blog.example\n", Content_Length=99), "remaining to read"),
                        (lambda each: each.reply(206, b"blog.example\n"), "HTTP 206"),
                        (unframed, "cut short"), (lambda each: each.reply(200, ZIPPED[:-9], Content_Encoding="gzip"), "cut short"),
                        (lambda each: each.reply(200, ZIPPED[:-8] + bytes(8)), "gzip data is damaged"),
                        (redirect("/ads.txt"), "more than 5 times"), (redirect("file:///etc/hosts"), "no http:// or https:// URL"),
                        (redirect("http://11.0.0.1/"), "11.0.0.1 is outside --only-upstream"), (endless, "limit of 256 MiB")):
        site.pages["/ads.txt"] = page
        result = ctl(tmp_path, "update", "--json")
        assert result.returncode == 1 and cause in json.loads(result.stdout)["lists"][0]["error"]
    server.stop(signal.SIGKILL)
    serve(*HOME, "--block", URL)
    assert "EDE: 15" in dig("shop.test") and values(ask("blog.example"))
    assert sorted(file.suffix for file in (tmp_path / "state/lists").iterdir()) == [".note", ".txt"]


def test_https_is_verified_and_its_host_is_looked_up_by_the_resolver_itself_under_no_list(serve, stack, tmp_path):
    authority = Authority(tmp_path)
    stack.enter_context(Scripted("11.0.0.2", lambda request: answer(request, "11.0.0.3")))
    site = stack.enter_context(Publisher({"/a": "||example^"}, "11.0.0.3", 443, authority.issue("site", "lists.example")))
    stack.enter_context(Publisher({"/b": "a.test"}, "192.168.1.1", 443, authority.issue("router")))
    options = "forward = .=11.0.0.2\nipv6 = off\nstate-dir = state\nblock = https://lists.example/a\n"
    (tmp_path / "conf").write_text(options)
    serve("--config", "conf", "--control", "control")
    assert "certificate" in ctl(tmp_path, "update").stdout
    (tmp_path / "conf").write_text(f"{options}tls-ca = ca.pem\nunblock = https://other.example/a\n")
    assert ctl(tmp_path, "reload").returncode == 0
    for _ in range(2):  # The second time its own host is blocked.
        good, wrong_name = ctl(tmp_path, "update").stdout.splitlines()
        assert good.endswith("1 rule") and "failed" not in good and "other.example" in wrong_name.partition("failed")[2]
        assert "EDE: 15" in dig("lists.example")
    for to, cause in (("http://lists.example/a", "away from HTTPS"), ("https://192.168.1.1/b", "192.168.1.1 is private")):
        site.pages["/a"] = redirect(to)
        assert cause in ctl(tmp_path, "update").stdout


def test_a_download_that_hangs_holds_up_no_reply_no_command_and_no_stop(serve, stack, tmp_path):
    released = threading.Event()
    site = stack.enter_context(Publisher({"/ads.txt": lambda _: released.wait(60)}))
    stack.callback(released.set)
    server = serve(*HOME, "--block", URL)
    update = stack.enter_context(Process([ROOTWALK, "ctl", "update", "--control", "control"], tmp_path, must_end_cleanly=False))
    assert eventually(lambda: site.requests) and values(ask("shop.test"))
    assert [ctl(tmp_path, *words).returncode for words in (["block", "a.test"], ["reload"], ["status"])] == [0, 0, 0]
    assert server.stop() == 0 and update.popen.wait(15) == 1


@pytest.mark.parametrize("options, cause", [
    (["--block", URL], "a list from a URL needs --state-dir"), (["--query-log", "7d"], "--query-log needs --state-dir"),
    (["--query-log", "7"], "with its unit"), (["--block", "ftp://a.test/l"], "http:// or https://"),
    (["--group-block", "kids=list"], "add --group kids=CIDR"), (["--group", "kids"], "such as kids="),
    (["--group", "a=10.0.0.1/8", "--group", "b=10.0.0.0/8"], "both the groups a and b"), (["--local-domain", "/lan/"], "write lan")])
def test_options_that_cannot_work_are_refused(tmp_path, options, cause):
    result = run(ROOTWALK, "serve", "--lab", *options, cwd=tmp_path)
    assert result.returncode == 2 and cause in result.stderr
