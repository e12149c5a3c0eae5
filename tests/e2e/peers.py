"""Other resolvers, as clients and as forwarders."""

from harness import wait_for_reply


def start_unbound(start, folder, port, more):
    """`more` goes on with its `server:` clause."""
    (folder / "unbound.conf").write_text(
        f'server:\ninterface: 127.0.0.1@{port}\nusername: ""\nchroot: ""\npidfile: ""\nuse-syslog: no\n'
        f"directory: {folder}\nmodule-config: iterator\n{more}\n")
    process = start(["unbound", "-d", "-c", folder / "unbound.conf"], port=port, must_end_cleanly=False)
    wait_for_reply("127.0.0.1", port)
    return process
