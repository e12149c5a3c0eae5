"""lab/tp2/core. CORE is not run: the topology is built from its file, in network namespaces, as CORE's services would."""

import ipaddress
import os
import xml.etree.ElementTree as ElementTree

import pytest
from harness import BUILD, PROJECT, ROOTWALK, Process, eventually, run

CORE = PROJECT / "lab/tp2/core"
SCENARIO = ElementTree.parse(CORE / "topology.xml").getroot()


def test_the_files_are_those_of_the_lab(tmp_path):
    run(PROJECT / "scripts/make-core-lab.sh", tmp_path, check=True)
    assert run("diff", "--recursive", "--exclude=logs", tmp_path, CORE).stdout == ""


def test_the_topology_has_what_cores_reader_takes_from_it():
    """By CoreXmlReader in daemon/core/xml/corexml.py."""
    assert (SCENARIO.tag, [part.tag for part in SCENARIO]) == ("scenario", ["networks", "devices", "links"])
    networks, devices = SCENARIO.findall("networks/network"), SCENARIO.findall("devices/device")
    for key in (lambda node: int(node.get("id")), lambda node: node.get("name"), lambda node: tuple(node.find("position").attrib.values())):
        assert len({key(node) for node in networks + devices}) == len(networks + devices)
    assert all(0 < float(place.get("x")) < 1000 and 0 < float(place.get("y")) < 750 for place in SCENARIO.iter("position"))
    assert {network.get("type") for network in networks} == {"SWITCH"}
    assert {(device.get("type"), device.find("services/service").get("name")) for device in devices} == {
        ("router", "IPForward"), ("PC", "DefaultRoute")}
    for link in SCENARIO.findall("links/link"):
        assert link.get("node1") in {network.get("id") for network in networks}
        assert link.get("node2") in {device.get("id") for device in devices}
        assert link.find("iface2").get("name") == f"eth{int(link.find('iface2').get('id'))}"


@pytest.fixture
def hosts(stack, tmp_path):
    """For each device, what to put before a command to run it there."""

    def new_namespace():
        holder = stack.enter_context(Process(["unshare", "--net", "sh", "-c", "echo ready; exec sleep 600"], tmp_path, must_end_cleanly=False))
        assert eventually(lambda: holder.stdout)
        return holder.pid

    def inside(pid):
        return ["nsenter", f"--net=/proc/{pid}/ns/net"]

    def ip(pid, *commands):
        run(*inside(pid), "ip", "-batch", "-", input="\n".join(commands), check=True)

    switches = new_namespace()
    ip(switches, *(f"link add switch{network.get('id')} up type bridge" for network in SCENARIO.iter("network")))
    found = {}
    for device in SCENARIO.iter("device"):
        pid, services = new_namespace(), {service.get("name") for service in device.iter("service")}
        for link in SCENARIO.findall(f"links/link[@node2='{device.get('id')}']"):
            end = link.find("iface2").attrib
            address = ipaddress.ip_interface(f"{end['ip4']}/{end['ip4_mask']}")
            ip(switches, f"link add port{device.get('id')}-{end['id']} up master switch{link.get('node1')} type veth peer {end['name']} netns {pid}")
            ip(pid, "link set lo up", f"link set {end['name']} up", f"address add {address} dev {end['name']}",
               *([f"route add default via {address.network[1]}"] if "DefaultRoute" in services else []))
        if "IPForward" in services:
            run(*inside(pid), "sh", "-c", "echo 1 >/proc/sys/net/ipv4/ip_forward", check=True)
        found[device.get("name")] = inside(pid)
    return found


def test_each_host_runs_its_server_and_the_client_reaches_them_all(hosts, stack, tmp_path):
    start, environment = [CORE.parent / "start.sh", "--core"], {**os.environ, "ROOTWALK": str(ROOTWALK)}
    servers = {config.stem: stack.enter_context(Process([*hosts[config.stem], *start], tmp_path, env=environment))
               for config in CORE.glob("*.conf")}
    assert set(hosts) - set(servers) == {"router", "cl"} and len(servers) == 18
    for name, server in servers.items():
        assert eventually(lambda: (" ZT " if "-ss" in name else " ST ") in server.stdout, 60), name

    def dnscl(*arguments):
        return run(*hosts["cl"], BUILD / "dnscl", *arguments).stdout

    assert "duna.vela. MX mx1.duna.vela. 3600 10," in dnscl("10.2.1.53", "duna.vela", "MX")
    assert "PTR www.lumo." in dnscl("10.2.1.53", "80.1.1.10.in-addr.reverse", "PTR", "R")
    assert "www.faro.lumo. A 10.2.1.80" in dnscl("10.0.1.2", "www.faro.lumo", "A", "--follow")
    assert eventually(lambda: " QR 10.2.1.53:" in servers["duna-sp"].stdout)
    stray = run(*hosts["cl"], *start, cwd=tmp_path, env=environment)
    assert stray.returncode == 1 and "the address of no server" in stray.stderr
