"""SCPI exchanges with one analyser, over one link after another."""

import contextlib
import re
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from drivers.errors import LinkError, NoReply, Rejected
from drivers.link import Link
from drivers.visa import is_socket
from drivers.wording import phrase

T = TypeVar("T")

NEXT_ERROR = "SYST:ERR?"

# The wait for a query that the analyser may not know, and for asking why it kept silent.
_BRIEF_TIMEOUT = 2.0
# Slower than text over GPIB, so that no transfer which is making progress times out.
_SLOWEST_NUMBERS_PER_SECOND = 10e3
_MOST_BYTES_PER_NUMBER = 40
_GREETING = re.compile(r"^100 Connection accepted\s*")
_IDENTITY = re.compile(r"[A-Za-z][ -~]*,[ -~]*,[ -~]*,[ -~]*")
_NO_ERROR = re.compile(r"[+-]?0+\s*(,.*)?|\"?no error\"?", re.IGNORECASE)
_JOINED_REPLY = re.compile(r"""(?:"[^"]*"|'[^']*'|[^;])+""")


class Connection:
    """A failure closes the link, and the next exchange opens a new one to the same analyser."""

    def __init__(
        self,
        resource: str,
        *,
        timeout: float,
        cancel: threading.Event | None = None,
        transcript: Callable[[str], None] | None = None,
    ) -> None:
        self.resource, self.timeout, self.cancel = resource, timeout, cancel
        self.is_socket = is_socket(resource)
        self.identity = ""
        self.unreachable = False
        """Whether the last attempt to open a link failed."""
        self._log = transcript or (lambda _: None)
        self._link: Link | None = None
        self._joins_queries: bool | None = None
        self._met_stranger = False
        self._knows: dict[str, bool] = {}

    def open(self, timeout: float | None = None) -> None:
        """Start afresh on a new link, and make sure that the same analyser is at its end."""
        self.unreachable = True
        self._run("", self._greet, timeout, self._new_link(timeout))
        self.unreachable = False

    def close(self) -> None:
        if self._link is not None:
            self._link.close()

    def write(self, *commands: str) -> None:
        self._exchange(commands, lambda _: None)

    def write_if_open(self, *commands: str) -> None:
        if self._link is not None and not self._link.closed:
            self.write(*commands)

    def query(self, *commands: str, timeout: float | None = None) -> str:
        """Send the commands, and read the reply to the last."""
        return self._exchange(commands, self._read_line, timeout)

    def query_all(self, queries: Sequence[str]) -> list[str]:
        """The replies to several queries, in one round trip where the analyser can join them."""
        if self._joins_queries is None:
            probe = ["*STB?", "*STB?"]
            self._joins_queries = bool(self.attempt(lambda: self._query_joined(probe, self._brief)))
        return self._query_joined(queries) if self._joins_queries else [self.query(one) for one in queries]

    def query_optional(self, query: str) -> str | None:
        """The reply, or None if this analyser does not know the query."""
        if query in self._knows:
            return self.query(query) if self._knows[query] else None
        reply = self.attempt(lambda: self.query(query, timeout=self._brief))
        self._knows[query] = reply is not None
        return reply

    def query_array(self, *commands: str, max_count: int) -> bytes:
        """Send the commands, and read up to `max_count` numbers, in a block or as a line of text."""

        def read(link: Link) -> bytes:
            payload = link.read_array(_MOST_BYTES_PER_NUMBER * max_count)
            self._log(f"< ({len(payload)} bytes)")
            return payload

        return self._exchange(commands, read, self.timeout + max_count / _SLOWEST_NUMBERS_PER_SECOND)

    def attempt(self, exchange: Callable[[], T]) -> T | None:
        """The outcome, or None if the analyser rejects the exchange or ignores it twice."""
        for _ in range(2):
            try:
                return exchange()
            except Rejected:
                break
            except NoReply:
                continue
        return None

    def errors(self, timeout: float | None = None) -> list[str]:
        """Empty the analyser's error queue."""
        found: list[str] = []
        while len(found) < 100:
            reply = self._run(NEXT_ERROR, self._sender([NEXT_ERROR], self._read_line), timeout, self._ready())
            if not is_error(reply):
                break
            found.append(reply)
        return found

    def check(self, doing: str, first_error: str | None = None) -> None:
        """Raise Rejected if the analyser has reported errors."""
        if errors := ([first_error] if first_error else []) + self.errors():
            raise _rejection(doing, errors)

    def send_regardless(self, commands: Sequence[str], patience: float) -> list[str]:
        """Send without waiting for a busy analyser, then wait `patience` for it. Gives the errors."""
        if self._met_stranger:
            self.open(patience)
        link = self._link if self._link is not None and not self._link.closed else self._new_link(patience)
        for command in commands:
            self._run(command, self._sender([command], lambda _: None), None, link)
        self._run("", self._greet, patience, link)
        return self.errors(patience)

    @property
    def _brief(self) -> float:
        return min(self.timeout, _BRIEF_TIMEOUT)

    def _new_link(self, timeout: float | None) -> Link:
        self.close()
        link = self._link = Link(self.resource)
        self._log(f"# opening {self.resource} with {link.backend}")
        self._run("", Link.open, timeout, link)
        return link

    def _ready(self) -> Link:
        if self._link is None or self._link.closed:
            self.open()
        assert self._link is not None
        return self._link

    def _greet(self, link: Link) -> None:
        """Read past anything that an earlier link left unread, so that replies are in step from here."""
        self._sender(["*IDN?"], lambda _: None)(link)
        identity = ""
        while not identity or (self.identity not in ("", identity) and not _IDENTITY.fullmatch(identity)):
            identity = _GREETING.sub("", self._read_line(link))
        if self.identity not in ("", identity):
            self._met_stranger = True
            raise LinkError(phrase("another instrument, {identity}, now answers there", identity=identity))
        self.identity = identity
        # What was just read may itself have been a late reply to an earlier *IDN?.
        reply = self._sender(["*STB?"], self._read_line)(link)
        while reply == identity:
            reply = self._read_line(link)

    def _query_joined(self, queries: Sequence[str], timeout: float | None = None) -> list[str]:
        def read(link: Link) -> list[str]:
            replies: list[str] = []
            # The standard puts semicolons between the replies; line feeds will do as well.
            while len(replies) < len(queries):
                replies += _JOINED_REPLY.findall(self._read_line(link))
            *others, last = range(len(queries))
            return [*(replies[index].strip() for index in others), ";".join(replies[last:]).strip()]

        rooted = (query if query[0] in "*:" else f":{query}" for query in queries)
        return self._exchange([";".join(rooted)], read, timeout)

    def _read_line(self, link: Link) -> str:
        line = link.read_line()
        self._log(f"< {line}")
        return line

    def _sender(self, commands: Sequence[str], read: Callable[[Link], T]) -> Callable[[Link], T]:
        def send_and_read(link: Link) -> T:
            for command in commands:
                self._log(f"> {command}")
                link.write(command)
            return read(link)

        return send_and_read

    def _exchange(
        self, commands: Sequence[str], read: Callable[[Link], T], timeout: float | None = None
    ) -> T:
        link = self._ready()
        try:
            return self._run(commands[-1], self._sender(commands, read), timeout, link)
        except NoReply as silence:
            # A rejected query gets no reply either. Only the error queue can tell the two apart.
            errors = None
            with contextlib.suppress(LinkError):
                self.open(self._brief)
                errors = self.errors(self._brief)
            if errors is None:
                raise LinkError(str(silence)) from silence
            if errors:
                raise _rejection(_shortened(commands[-1]), errors) from silence
            raise

    def _run(self, command: str, job: Callable[[Link], T], timeout: float | None, link: Link) -> T:
        try:
            return link.run(lambda: job(link), timeout or self.timeout, self.cancel)
        except LinkError as error:
            self._log(f"# {error}")
            if not self.identity:
                raise
            where = phrase(" at {command}", command=_shortened(command)) if command else ""
            # Silence during the greeting is a dead link, and says nothing of any query.
            kind = type(error) if command else LinkError
            raise kind(
                phrase(
                    "The link to {resource} failed{where}: {error}. Check the cable and that the analyser "
                    "is on, then connect again.",
                    resource=self.resource,
                    where=where,
                    error=error,
                )
            ) from error


def is_error(reply: str) -> bool:
    """Whether a reply to SYST:ERR? is anything but one of the makers' ways to say that there is none."""
    return not _NO_ERROR.fullmatch(reply)


def _rejection(doing: str, errors: list[str]) -> Rejected:
    return Rejected(
        phrase(
            "The analyser reported an error at {doing}: {errors}. If its settings do not explain that, run "
            "'slabscope doctor' and send in the transcript.",
            doing=doing,
            errors="; ".join(dict.fromkeys(errors)),
        )
    )


def _shortened(command: str) -> str:
    return command if len(command) <= 60 else command[:57] + "..."
