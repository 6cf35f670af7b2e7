"""Turns a file's bytes into text with "\\n" for every line end. Every text format uses it."""

import codecs
import io
import re
from collections.abc import Iterator

from .source import Source, shown

_MARKS = {  # The mark of UTF-32 begins with that of UTF-16.
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)""")
_UTF8_SEQUENCE = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2}")
# What other code pages look like when they are read as cp1252.
_NOT_WESTERN = re.compile(
    r"""[^\x00-\x7f]{4} | [À-ÿ]{3}
      | [a-z][À-ÖØ-ÞŠŒŽŸ] | [‚ƒ†‡ˆ‹˜¤¦¨¬¯¸]
      | [A-Za-z][£¥±³¹¼½¾¶§¡¿„‰›÷][A-Za-z] | [a-z][³¹¾£¥] | [³¹¾£¥][a-z]""",
    re.VERBOSE,
)
_HINT = "Name the file's encoding with --encoding, such as cp1252, cp1251 or shift_jis."


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if re.match(rb"(?:[^\0]\0){2}", head):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(?:\0[^\0]){2}", head) else None


def _declared_encoding(source: Source) -> str | None:
    """None also for a Unicode encoding: editors save in another and leave the declaration."""
    found = _XML_DECLARATION.match(source.head)
    name = found[1].decode() if found else "utf-8"
    try:
        "".encode(name)
    except (LookupError, UnicodeError):
        raise source.error(1, f"unknown encoding {shown(name)}", hint=_HINT) from None
    return None if codecs.lookup(name).name.startswith("utf") else name


class _Decoder:
    """Unless told the encoding, reads UTF-8, or cp1252 for as long as that gives Western text."""

    def __init__(self, source: Source, encoding: str | None) -> None:
        self._source = source
        known = _marked_encoding(source.head) or encoding or _declared_encoding(source)
        self._encoding = known or "utf-8"
        self._may_guess = known is None
        self._guessed = False
        self._decoder = codecs.getincrementaldecoder(self._encoding)()
        self._line_ends = io.IncrementalNewlineDecoder(None, translate=True)
        self._line = 1

    def decode(self, data: bytes, final: bool = False) -> str:
        try:
            text = self._decoder.decode(data, final)
        except UnicodeDecodeError as error:
            before = error.object[: error.start].decode(self._encoding, "replace")
            if not self._may_guess or _UTF8_SEQUENCE.search(error.object):
                cause = f"byte 0x{error.object[error.start]:02x} is not valid {self._encoding}"
                raise self._source.error(self._line_after(before), cause, hint=_HINT) from None
            self._encoding, self._may_guess, self._guessed = "cp1252", False, True
            self._decoder = codecs.getincrementaldecoder(self._encoding)()
            text = self.decode(error.object, final)
            word = re.search(r"\w*[^\x00-\x7f]\w*", text)
            example = f", which gives {shown(word[0])}" if word else ""
            self._source.notice(None, f"not UTF-8, so read as cp1252{example}; see --encoding")
            return text
        except UnicodeError as error:
            raise self._source.error(self._line, str(error), hint=_HINT) from None
        self._may_guess = self._may_guess and text.isascii()
        if self._guessed:
            self._check_guess(data, text)
        text = self._line_ends.decode(text, final)
        self._line += text.count("\n")
        return text

    def _check_guess(self, data: bytes, text: str) -> None:
        if found := _NOT_WESTERN.search(text) or _UTF8_SEQUENCE.search(data):
            line = self._line_after(text[: found.start()])
            raise self._source.error(line, "the text is not in UTF-8 or cp1252", hint=_HINT)

    def _line_after(self, text: str) -> int:
        return self._line + len(re.findall(r"\r\n?|\n", text))


def text_blocks(source: Source, encoding: str | None) -> Iterator[str]:
    """Pieces of the text, cut anywhere, with no byte-order mark."""
    decoder = _Decoder(source, encoding)
    blocks = source.blocks()
    yield decoder.decode(next(blocks)).lstrip("\ufeff")
    yield from map(decoder.decode, blocks)
    yield decoder.decode(b"", final=True)


def whole_lines(blocks: Iterator[str]) -> Iterator[str]:
    """The same text in pieces that each end with a line end."""
    pending: list[str] = []
    for block in blocks:
        lines, line_end, rest = block.rpartition("\n")
        if line_end:
            yield "".join([*pending, lines, line_end])
            pending.clear()
        pending.append(rest)
    if last := "".join(pending):
        yield last + "\n"


def numbered_lines(blocks: Iterator[str]) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, trimmed."""
    lines = (line for block in whole_lines(blocks) for line in block[:-1].split("\n"))
    for number, line in enumerate(lines, 1):
        if trimmed := line.strip(" \t\ufeff"):
            yield number, trimmed
