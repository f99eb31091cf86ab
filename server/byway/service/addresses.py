"""HOST:PORT"""

import contextlib
import ipaddress
import socket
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
            # First unshared, or this server would quietly take half the calls of another.
            with socket.socket(family, kind) as probe:
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                probe.bind(found)
            holder = held.enter_context(socket.socket(family, kind))
            holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
            holder.bind(found)
        except OSError as error:
            raise UnavailableError(f"cannot listen on {address}: {error.strerror}") from None
        yield f"{host}:{holder.getsockname()[1]}"
