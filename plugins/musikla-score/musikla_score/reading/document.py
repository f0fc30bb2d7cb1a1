"""An XML document whose elements know their places. No entity is expanded, and no DTD is fetched."""

import codecs
import re
from fractions import Fraction
from functools import lru_cache
from html.entities import html5
from itertools import accumulate
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from musikla_core import MusiklaError, Place, Source

Exact = int | Fraction

MOST_ELEMENTS = 4_000_000
_BLOCK = 256
#: In UTF-8, the bytes that begin no character.
_FOLLOWING_BYTES = bytes(range(0x80, 0xC0))
_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,12}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:[eE][-+]?[0-9]{1,2})?")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([-\w.:]+)["']""")
_STARTS = (
    (codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
    (b"<\0\0\0", "utf-32-le"), (b"\0\0\0<", "utf-32-be"), (b"<\0", "utf-16-le"), (b"\0<", "utf-16-be"),
)  # fmt: skip
#: Python knows these, but they are no encodings of files.
_NO_ENCODINGS = ("idna", "punycode", "raw-unicode-escape", "unicode-escape", "undefined", "utf-7")


class Document:
    """A parsed file, and the warnings about it. It keeps only the first warning of each kind."""

    def __init__(self, name: str, data: bytes) -> None:
        self.source = Source(name, _decoded(name, data))
        self._data = self.source.text.lstrip().encode()
        # Expat counts bytes, and a place counts characters. These are the characters before each block of bytes.
        blocks = (self._data[at : at + _BLOCK] for at in range(0, len(self._data), _BLOCK))
        skipped = len(self.source.text) - len(self.source.text.lstrip())
        self._characters = list(accumulate(map(_count_characters, blocks), initial=skipped))
        self._starts: dict[Element, int] = {}
        self._warnings: dict[str, tuple[Place, str]] = {}
        self.root = self._parse()

    def place(self, element: Element) -> Place:
        return self._place_at(self._starts[element], len(element.tag) + 2)

    def _place_at(self, byte: int, length: int = 1) -> Place:
        start = self._characters[byte // _BLOCK] + _count_characters(self._data[byte - byte % _BLOCK : byte])
        return Place(self.source, start, start + length)

    def error(self, element: Element, message: str, hint: str | None = None) -> MusiklaError:
        return MusiklaError(message, self.place(element), hint)

    def warn(self, element: Element, message: str, kind: str | None = None) -> None:
        if (kind := kind or message) not in self._warnings:
            self._warnings[kind] = self.place(element), message

    def leave_out(self, element: Element, what: str) -> None:
        self.warn(element, f"{what} are left out")

    def warnings(self) -> list[tuple[Place, str]]:
        return sorted(self._warnings.values(), key=lambda warning: warning[0].start)

    def number(self, element: Element, least: Exact, most: Exact, attribute: str | None = None) -> Exact:
        """The element's text, or one of its attributes, as a number."""
        text = (element.get(attribute) if attribute else element.text) or ""
        if (value := number_in(text)) is None or not least <= value <= most:
            raise self._unfit(element, attribute, text, f"a number from {float(least):,.10g} to {most:,}")
        return value

    def whole(self, element: Element, least: int, most: int, attribute: str | None = None) -> int:
        text = (element.get(attribute) if attribute else element.text) or ""
        if not isinstance(value := number_in(text), int) or not least <= value <= most:
            raise self._unfit(element, attribute, text, f"a whole number from {least:,} to {most:,}")
        return value

    def child(self, element: Element, tag: str) -> Element:
        if (found := element.find(tag)) is None:
            raise self.error(element, f"this <{element.tag}> has no <{tag}>")
        return found

    def _unfit(self, element: Element, attribute: str | None, text: str, wanted: str) -> MusiklaError:
        what = f"the {attribute} of <{element.tag}>" if attribute else f"<{element.tag}>"
        return self.error(element, f'{what} must be {wanted}, not "{" ".join(text.split())[:30]}"')

    def _parse(self) -> Element:
        text, starts = self.source.text, self._starts
        if not self._data:
            raise MusiklaError(f"{self.source.name} is empty")
        if text.count("<") - text.count("</") > MOST_ELEMENTS:
            raise MusiklaError(f"{self.source.name} has more than {MOST_ELEMENTS:,} elements, the limit for MusicXML")
        builder, parser = TreeBuilder(), expat.ParserCreate("utf-8")

        def start(tag: str, attributes: dict[str, str]) -> None:
            starts[builder.start(tag, attributes)] = parser.CurrentByteIndex

        def refuse(*_: object) -> None:
            message = "this file declares entities or attributes of its own, which are never expanded"
            raise MusiklaError(message, self._place_at(parser.CurrentByteIndex), "remove the [...] from its DOCTYPE")

        def letter(name: str, _: bool) -> None:
            # MusicXML's DTD has names for accented letters, the same as HTML's.
            builder.data(html5.get(f"{name};", ""))
            if f"{name};" not in html5 and "entity" not in self._warnings:
                self._warnings["entity"] = (
                    self._place_at(parser.CurrentByteIndex),
                    f"the entity &{name[:30]}; is left out",
                )

        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, builder.end
        parser.CharacterDataHandler = builder.data
        parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
        parser.SkippedEntityHandler = letter
        try:
            parser.Parse(self._data, True)
        except expat.ExpatError as error:
            fault = "it ends too soon" if starts and error.code in (3, 5) else expat.ErrorString(error.code)
            place = self._place_at(max(parser.ErrorByteIndex, 0))
            raise MusiklaError(f"this is not well-formed XML: {fault}", place) from error
        finally:
            # The handlers hold the parser, and so would keep the whole tree in memory.
            parser.StartElementHandler = parser.EntityDeclHandler = parser.AttlistDeclHandler = None
            parser.SkippedEntityHandler = None
        return builder.close()


def _count_characters(data: bytes) -> int:
    return len(data.translate(None, _FOLLOWING_BYTES))


@lru_cache(maxsize=4096)
def number_in(text: str) -> Exact | None:
    if not _NUMBER.fullmatch(text := text.strip()):
        return None
    return simplest(Fraction(text))


def simplest(number: Exact) -> Exact:
    return number.numerator if number.denominator == 1 else number


def text_of(element: Element | None) -> str:
    """On one line."""
    return "" if element is None else " ".join((element.text or "").split())


def _decoded(name: str, data: bytes) -> str:
    encoding = next((encoding for start, encoding in _STARTS if data.startswith(start)), None) or _declared(name, data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding, "replace")
        place = Place(Source(name, f"{before}\ufffd"), len(before), len(before) + 1)
        hint = 'name its true encoding in the first line, as in <?xml version="1.0" encoding="windows-1252"?>'
        if "<" not in before[:1000]:
            raise MusiklaError(f"{name} is neither XML nor a compressed score") from error
        raise MusiklaError(f"this is not {encoding.upper()} text", place, hint) from error
    # Ctrl-Z ends the files of some old Windows editors.
    return text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")


def _declared(name: str, data: bytes) -> str:
    if not (found := _DECLARED.match(data[:1000])):
        return "utf-8"
    try:
        encoding = codecs.lookup(found[1].decode()).name
        if encoding in _NO_ENCODINGS:
            raise LookupError(encoding)
        "<".encode(encoding)
    except LookupError as error:
        place = Place(Source(name, found[0].decode("latin-1")), *found.span(1))
        raise MusiklaError(f"the encoding {found[1].decode()} is not known", place) from error
    if encoding.startswith(("utf-16", "utf-32")):  # an editor has saved it anew, or its first line could not be read
        return "utf-8"
    # Windows programs say Latin-1, and then use the curly quotes of Windows-1252.
    return "cp1252" if encoding == "iso8859-1" and not re.search(b"[\x81\x8d\x8f\x90\x9d]", data) else encoding
