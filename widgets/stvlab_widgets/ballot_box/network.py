"""Where this computer is on the room's network. Nothing is sent to find out."""

import os
import re
import socket
from ipaddress import IPv4Address

import psutil

LOOPBACK = "127.0.0.1"

_HOSTS = {
    "BINDER_": "Binder",
    "JUPYTERHUB_": "a JupyterHub",
    "COLAB_RELEASE": "Colab",
    "CODESPACE_NAME": "a codespace",
    "KUBERNETES_SERVICE_HOST": "a cluster",
}
_VIRTUAL = re.compile(r"docker|br-|veth|virbr|vmnet|vmware|vbox|virtual|u?tun|tap|wg|tailsc", re.I)


def remote_host() -> str:
    """The service that this kernel runs on, if it is one that phones cannot reach."""
    found = (host for start, host in _HOSTS.items() if any(v.startswith(start) for v in os.environ))
    return next(found, "")


def room_addresses() -> dict[str, str]:
    """This computer's IPv4 addresses, each with its interface, the likeliest first."""
    is_up = {name: stats.isup for name, stats in psutil.net_if_stats().items()}
    found = [
        (bool(_VIRTUAL.match(name)), not address.is_private, name, str(address))
        for name, entries in psutil.net_if_addrs().items()
        for address in (IPv4Address(e.address) for e in entries if e.family == socket.AF_INET)
        if is_up.get(name) and not (address.is_loopback or address.is_link_local)
    ]
    return {address: name for *_, name, address in sorted(found)}
