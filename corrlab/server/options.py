"""How a lab is served, and the address at which others find it."""

import ipaddress
import re
import socket
from collections.abc import Iterable
from dataclasses import dataclass
from urllib.parse import urlsplit

import psutil

from corrlab._lists import one_or_many
from corrlab._numbers import is_whole

LOOPBACK = "127.0.0.1"
# Containers, virtual machines and VPNs, whose addresses a room cannot reach.
VIRTUAL = re.compile(r"docker|br-|bridge|veth|virbr|vbox|vmnet|vmware|virtual|u?tun|tap|wg|tailsc")


@dataclass(frozen=True, kw_only=True)
class Options:
    """`host` says what each means."""

    ip: str = LOOPBACK
    port: int | None = None
    url: str | None = None
    id_from: str = "participant"
    keep: Iterable[str] = ()
    completion: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "keep", tuple(one_or_many(self.keep)))
        if self.ip == "localhost":
            object.__setattr__(self, "ip", LOOPBACK)
        try:
            ipaddress.ip_address(self.ip if isinstance(self.ip, str) else "")
        except ValueError:
            raise ValueError(
                f'ip is {self.ip!r}. Give "0.0.0.0" to open it to the room, or leave it out.'
            ) from None
        if self.port is not None and not (is_whole(self.port) and 0 <= self.port < 2**16):
            raise ValueError(f"port is {self.port!r}. Give a number up to 65535, or leave it out.")
        if self.url is not None and (not is_web_address(self.url) or set("?#") & set(self.url)):
            raise ValueError(
                f"url is {self.url!r}. Give the address at which your proxy serves it, like "
                '"https://example.edu/lab/".'
            )
        for name in (self.id_from, *self.keep):
            if not (isinstance(name, str) and re.fullmatch(r"[\w.-]+", name)):
                raise ValueError(f'{name!r} cannot name a link\'s parameter. Try "PROLIFIC_PID".')
        if self.completion is not None:
            self._check_completion(self.completion)

    def _check_completion(self, given: object) -> None:
        if not (isinstance(given, str) and given.strip()):
            raise ValueError(f"completion is {given!r}. Give a code or an address, in quotes.")
        known = ["participant", self.id_from, *self.keep]
        if unknown := [name for name in re.findall(r"{(.*?)}", given) if name not in known]:
            raise ValueError(
                f"completion has {{{unknown[0]}}}, which nothing fills in. Use {{participant}}, "
                "or a name that is in keep."
            )

    @property
    def is_private(self) -> bool:
        """Whether only this computer can open the link."""
        return self.url is None and ipaddress.ip_address(self.ip).is_loopback

    def base(self, port: int) -> str:
        """A link, but for its key."""
        if self.url is not None:
            return self.url.rstrip("/") + "/"
        ip = own_addresses()[0] if ipaddress.ip_address(self.ip).is_unspecified else self.ip
        return f"http://{f'[{ip}]' if ':' in ip else ip}:{port}/"

    def advice(self, how_to_open: str) -> str:
        """One line on who can open the link, or nothing."""
        if self.is_private:
            return f"Only this computer can open the link. To open it to the room, {how_to_open}"
        if self.url is not None or not ipaddress.ip_address(self.ip).is_unspecified:
            return ""
        first, *others = own_addresses()
        if first == LOOPBACK:
            return "This computer is on no network, so others cannot open the link. Join one first."
        return f"If others cannot open it, try the address {' or '.join(others)}." * bool(others)


def is_web_address(text: object) -> bool:
    try:
        parts = urlsplit(text if isinstance(text, str) else "")
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and bool(parts.netloc)


def own_addresses() -> list[str]:
    """This computer's IPv4 addresses, with the likeliest for the room first."""
    up = {name for name, status in psutil.net_if_stats().items() if status.isup}
    found = [
        (bool(VIRTUAL.match(name.lower())), own.address)
        for name, addresses in psutil.net_if_addrs().items()
        for own in addresses
        if name in up and own.family == socket.AF_INET
        if not own.address.startswith(("127.", "169.254."))
    ]
    return [address for _, address in sorted(found, key=lambda pair: pair[0])] or [LOOPBACK]
