"""HOST:PORT"""

import contextlib
import ipaddress
import socket
import sys
from collections.abc import Iterator

from byway.errors import UnavailableError


def split_address(address: str, flag: str = "--listen") -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not (host and port.isascii() and port.isdecimal() and int(port[:6]) < 65536):
        raise UnavailableError(f"{flag}: {address!r} is not HOST:PORT")
    return host, int(port)


def is_loopback(address: str) -> bool:
    host = split_address(address)[0].strip("[]")
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


@contextlib.contextmanager
def shared_port(address: str) -> Iterator[str]:
    """Hold a port for workers to share. Yields the address, with its port filled in."""
    host, port = split_address(address)
    with contextlib.ExitStack() as held:
        try:
            family, kind, _, _, found = socket.getaddrinfo(
                host.strip("[]"), port, type=socket.SOCK_STREAM
            )[0]
            holder = held.enter_context(socket.socket(family, kind))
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
        except OSError as error:
            raise UnavailableError(f"cannot listen on {address}: {error.strerror}") from None
        yield f"{host}:{holder.getsockname()[1]}"
