"""How a lab is served, and the address at which others find it."""

import ipaddress
import re
import socket
from collections.abc import Iterable
from dataclasses import dataclass
from urllib.parse import urlsplit

import psutil

from corrlab._values import is_whole, one_or_many

LOOPBACK = "127.0.0.1"
# The names of network adapters whose addresses a room can seldom reach.
VPN = re.compile(r"u?tun|tap|wg|ipsec|wireguard|tailscale|.*vpn", re.IGNORECASE)
VIRTUAL = re.compile(r"docker|br-|bridge|veth|virbr|vbox|vmnet|vmware|virtual", re.IGNORECASE)
# This address is reserved for documentation (RFC 5737), so only the default route leads to it.
ELSEWHERE = "203.0.113.1", 9
BLANK = re.compile(r"{(.*?)}")  # In `completion`, the name of a value to fill in.
SONA_ID = "survey_code="  # What comes before the id in SONA's completion address.
# What stands where a service is to put a value, such as %SURVEY_CODE%, {{%PROLIFIC_PID%}},
# ${e://Field/id}, [id] or XXXX. Decoding spoils the start of one like %AD_ID%.
PLACEHOLDER = re.compile(r"\$?[{%\ufffd].*[}%]|[\[<]+[\w-]+[\]>]+|[xX]{3,}")


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `cl.host` and `corrlab serve`, checked. `cl.host` documents each."""

    ip: str = LOOPBACK
    port: int | None = None
    url: str | None = None
    id_from: str = "participant"
    keep: Iterable[str] = ()
    completion: str | None = None
    send_ahead: bool = True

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
        if self.send_ahead not in (True, False):
            raise ValueError(f"send_ahead is {self.send_ahead!r}. Give True or False.")
        if self.completion is not None:
            self._check_completion(self.completion)

    def _check_completion(self, given: object) -> None:
        if not (isinstance(given, str) and given.strip()):
            raise ValueError(f"completion is {given!r}. Give a code or an address, in quotes.")
        known = ["participant", self.id_from, *self.keep]
        if unknown := [name for name in BLANK.findall(given) if name not in known]:
            raise ValueError(
                f"completion has {{{unknown[0]}}}, which nothing fills in. Use {{participant}}, "
                "or a name that is in keep."
            )
        parts = re.split(r"[/?&=#]", BLANK.sub("filled", given))
        unfilled = [part for part in parts if PLACEHOLDER.fullmatch(part)]
        if unfilled or re.search(rf"{SONA_ID}(?!{{)", given):
            raise ValueError(
                f"completion has {unfilled[0] if unfilled else SONA_ID + ' with no blank'}, and "
                "nothing would fill that in. Write {participant} where each person's id belongs."
            )

    @property
    def is_private(self) -> bool:
        """Whether only this computer can open the link."""
        return self.url is None and ipaddress.ip_address(self.ip).is_loopback

    @property
    def _uses_any_address(self) -> bool:
        return self.url is None and ipaddress.ip_address(self.ip).is_unspecified

    def addresses(self) -> dict[str, str]:
        """The addresses that the teacher can choose among, each with its adapter's name."""
        return own_addresses() if self._uses_any_address else {}

    def base(self, port: int, chosen: str = "") -> str:
        """A link without its key. It uses the `chosen` address while this computer has it."""
        if self.url is not None:
            return self.url.rstrip("/") + "/"
        ip = _preferred(self.addresses(), chosen) if self._uses_any_address else self.ip
        return f"http://{f'[{ip}]' if ':' in ip else ip}:{port}/"

    def advice(self, how_to_open: str, chosen: str = "") -> str:
        """One line on who can open the link, or nothing."""
        if self.is_private:
            return f"Only this computer can open the link. To open it to the room, {how_to_open}"
        if not self._uses_any_address:
            return ""
        addresses = self.addresses()
        if not addresses:
            return "This computer is on no network, so others cannot open the link. Join one first."
        if others := [each for each in addresses if each != _preferred(addresses, chosen)]:
            return f"If others cannot open it, try the address {' or '.join(others)}."
        return ""


def is_web_address(text: object) -> bool:
    try:
        parts = urlsplit(text if isinstance(text, str) else "")
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and bool(parts.netloc)


def own_addresses() -> dict[str, str]:
    """This computer's IPv4 addresses and their adapters' names, the likeliest for the room first.

    That is the default route's, unless it is a VPN's: a VPN often takes that route over.
    """
    up = {name for name, status in psutil.net_if_stats().items() if status.isup}
    found = {
        own.address: name
        for name, addresses in psutil.net_if_addrs().items()
        for own in addresses
        if name in up and own.family == socket.AF_INET
        if not own.address.startswith(("127.", "169.254."))
    }
    default = _default_route_address()

    def rank(address: str) -> tuple[bool, bool, bool]:
        name = found[address]
        is_virtual = bool(VIRTUAL.match(name)) and address != default
        return is_virtual, bool(VPN.match(name)), address != default

    return {address: found[address] for address in sorted(found, key=rank)}


def _default_route_address() -> str | None:
    """Connecting a UDP socket sends no packet. It only makes the system choose a route."""
    try:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.connect(ELSEWHERE)
            return str(probe.getsockname()[0])
    except OSError:
        return None


def _preferred(addresses: dict[str, str], chosen: str) -> str:
    return chosen if chosen in addresses else next(iter(addresses), LOOPBACK)
