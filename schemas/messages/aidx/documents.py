"""Cuts a stream of XML documents into `FlightLeg` elements, of which it holds only a few at a time."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml.common import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from hubhold.schemas.errors import RecordError

MAX_DEPTH = 64
MAX_LEG_LENGTH = 1_000_000  # characters, which also bounds what stands between two legs
MAX_LEGS = 100_000  # in one document

_BATCH = 16_384
_NO_DOCTYPE = "a DOCTYPE or an entity is not allowed"
_START = re.compile(
    r"<(?:(?P<declaration>\?xml\s)|(?P<doctype>!(?i:DOCTYPE))|(?P<aside>!--|!\[CDATA\[|\?)"
    r"|(?:[\w.-]{1,64}:)?(?:(?P<envelope>Envelope\b)|(?P<message>IATA_AIDX_)))"
)
_ASIDE_ENDS = {"<!--": "-->", "<![CDATA[": "]]>", "<?": "?>"}


class Found(NamedTuple):
    line: int
    stamp: str | None  # its message's TimeStamp
    leg: Element | None = None  # with local names only
    fault: str | None = None


def flight_legs(lines: Iterable[str]) -> Iterator[Found]:
    """A document that is not well formed is read up to its fault, and reading goes on with the next."""
    document = None
    for line, start, text in _pieces(lines):
        if document and start and document.ends_before(start):
            yield from document.finish()
            document = None
        if document is None:
            if not (text := text.lstrip()):
                continue
            document = _Document(line)
        document.add(text, start)
        yield from document.take()
    if document:
        yield from document.finish()


def _pieces(lines: Iterable[str]) -> Iterator[tuple[int, str | None, str]]:
    """Text with its line, cut wherever a document could start, and with the kind of that start."""
    aside_end = ""
    for number, line in enumerate(lines, 1):
        line = line.rstrip("\r\n\x00\x1a").replace("\ufeff", "") + "\n"
        cuts: list[tuple[int, str | None]] = [(0, None)]
        place = 0
        while (place := line.find(aside_end, place)) >= 0:
            aside_end = ""
            if not (match := _START.search(line, place)):
                break
            place = match.end()
            if match.lastgroup == "aside":
                aside_end = _ASIDE_ENDS[match[0]]
            else:
                cuts.append((match.start(), match.lastgroup))
        for (begin, start), (end, _) in zip(cuts, [*cuts[1:], (len(line), None)], strict=True):
            for place in range(begin, end, _BATCH):
                yield number, start if place == begin else None, line[place : min(place + _BATCH, end)]


class _Document(ContentHandler):
    def __init__(self, line: int) -> None:
        super().__init__()
        self._line = line
        # Without namespaces, since a message lifted out of its envelope has lost the declarations of its prefixes.
        self._parser = DefusedExpatParser(forbid_dtd=True)
        self._parser.setContentHandler(self)
        self._waiting: list[str] = []
        self._waiting_length = self._length_since_leg = self._legs = 0
        self._starts: set[str] = set()
        self._open: list[str] = []
        self._rooted = self._failed = False
        self._stamp: str | None = None
        self._leg: TreeBuilder | None = None
        self._leg_line = self._leg_depth = 0
        self._found: list[Found] = []

    def ends_before(self, start: str) -> bool:
        self._parse()
        if start == "declaration":
            return True
        if start == "doctype":
            return self._rooted or self._failed
        if "doctype" in self._starts:
            return "message" in self._starts
        if self._failed or (self._rooted and not self._open):
            return True
        # Neither nests in itself, so the one that is open was cut short.
        return any(name.startswith("IATA_AIDX_") or (start, name) == ("envelope", "Envelope") for name in self._open)

    def add(self, text: str, start: str | None) -> None:
        if start:
            self._starts.add(start)
        if not self._failed:
            self._waiting.append(text)
            self._waiting_length += len(text)
            if self._waiting_length >= _BATCH:
                self._parse()

    def take(self) -> list[Found]:
        found, self._found = self._found, []
        return found

    def finish(self) -> list[Found]:
        self._parse()
        if not self._failed and (self._open or not self._rooted):
            self._fail(self._leg_line if self._leg else self._line, "the document is cut short")
        if not self._failed and not self._legs:
            self._found.append(Found(self._line, self._stamp))
        return self.take()

    def _parse(self) -> None:
        if not self._waiting:
            return
        text = "".join(self._waiting)
        self._waiting, self._waiting_length = [], 0
        self._length_since_leg += len(text)
        try:
            if self._length_since_leg > MAX_LEG_LENGTH:
                raise RecordError(f"a leg, or what surrounds it, is longer than {MAX_LEG_LENGTH:,} characters")
            self._parser.feed(text)
            # Newer parsers put off small pieces, but whether the document has ended must be known now.
            if flush := getattr(self._parser, "flush", None):
                flush()
        except SAXParseException as error:
            self._fail(self._here(), f"not well-formed XML: {error.getMessage()}")
        except DefusedXmlException:
            self._fail(self._here(), _NO_DOCTYPE)
        except UnicodeError:
            self._fail(self._here(), "not Unicode text")
        except RecordError as error:
            self._fail(self._here(), str(error))

    def _here(self) -> int:
        return self._line + (self._parser.getLineNumber() or 1) - 1

    def _fail(self, line: int, cause: str) -> None:
        self._failed = True
        self._found.append(Found(line, self._stamp, fault=cause))

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        name = name.rpartition(":")[2]
        self._rooted = True
        self._open.append(name)
        if len(self._open) > MAX_DEPTH:
            raise RecordError(f"elements nest more than {MAX_DEPTH} deep")
        if self._leg is None and name.startswith("IATA_AIDX_"):
            self._stamp = attrs.get("TimeStamp")
        elif self._leg is None and name == "FlightLeg" and not self._asks():
            self._legs += 1
            if self._legs > MAX_LEGS:
                raise RecordError(f"the document has more than {MAX_LEGS:,} legs")
            self._leg, self._leg_line, self._leg_depth = TreeBuilder(), self._here(), len(self._open)
        if self._leg:
            self._leg.start(name, {key.rpartition(":")[2]: value for key, value in attrs.items()})

    def _asks(self) -> bool:
        """A request names legs too, but states nothing about them."""
        return "IATA_AIDX_FlightLegRQ" in self._open

    def characters(self, content: str) -> None:
        if self._leg:
            self._leg.data(content)

    def endElement(self, name: str) -> None:
        name = self._open.pop()
        if self._leg:
            element = self._leg.end(name)
            if len(self._open) < self._leg_depth:
                self._found.append(Found(self._leg_line, self._stamp, element))
                self._leg, self._length_since_leg = None, 0
