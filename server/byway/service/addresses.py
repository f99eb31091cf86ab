"""HOST:PORT"""

import contextlib
import functools
import ipaddress
import re
import socket
import sys
from collections.abc import Iterator
from typing import Any

from byway.errors import UnavailableError


def split_address(address: str, flag: str = "--listen") -> tuple[str, int]:
    parts = re.fullmatch(r"(.+):0*([0-9]{1,5})", address)
    with contextlib.suppress(UnicodeError):  # a part of the name is empty, or too long
        if parts and parts[1].encode("idna") and int(parts[2]) < 65536:
            return parts[1], int(parts[2])
    raise UnavailableError(f"{flag}: {address!r} is not HOST:PORT")


def is_loopback(address: str) -> bool:
    return is_loopback_host(split_address(address)[0])


@functools.lru_cache(4)  # it is asked for each HTTP request
def is_loopback_host(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


@contextlib.contextmanager
def binding(address: str) -> Iterator[None]:
    """Turns the system's refusal into our error."""
    try:
        yield
    except OSError as error:
        raise UnavailableError(f"cannot listen on {address}: {error.strerror}") from None


def resolve(host: str, port: int) -> tuple[socket.AddressFamily, Any]:
    family, *_, found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)[0]
    return family, found


@contextlib.contextmanager
def shared_port(address: str) -> Iterator[str]:
    """Hold a port for workers to share. Yields the address, with its port filled in."""
    host, port = split_address(address)
    with contextlib.ExitStack() as held:
        with binding(address):
            family, found = resolve(host, port)
            holder = held.enter_context(socket.socket(family))
            # Claimed alone, or this server would quietly take half the calls of another. Linux
            # lets two sockets bind a port that was used a moment ago, but only one listen on it.
            is_contested = port != 0 and sys.platform == "linux"
            holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, port != 0)
            holder.bind(found)
            if is_contested:
                holder.listen()
                holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 0)
                holder.shutdown(socket.SHUT_RD)
            holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
        yield f"{host}:{holder.getsockname()[1]}"
