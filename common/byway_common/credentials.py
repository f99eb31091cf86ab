"""What one side of a connection proves itself with, and whom it trusts."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Credentials:
    """Those of a server or of a caller. `authority` signed the certificates of the other side."""

    certificate: bytes | None = None
    key: bytes | None = field(default=None, repr=False)
    authority: bytes | None = None
    tokens: tuple[str, ...] = field(default=(), repr=False)
