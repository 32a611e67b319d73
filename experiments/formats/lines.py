"""Text, a line at a time: held whole, it would take many times its size."""

import codecs
import io
from collections.abc import Iterator
from typing import IO

LONGEST = 2**23  # characters in a line
# Only labels can depend on a code page, so Latin-1 will do for bytes that are not UTF-8.
PLAIN = {0xDC00 + byte: chr(byte) for byte in range(128, 256)}
PLAIN |= {0xA0: " ", 0xDCA0: " ", 0x2212: "-"}


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return "utf-8-sig"


def opening(start: bytes) -> str:
    """The text in a file's first bytes."""
    return start.decode(_encoding(start), "replace")


class _Borrowed(io.TextIOWrapper):
    def close(self) -> None:
        """The stream stays open for the next pass."""


def numbered(stream: IO[bytes]) -> Iterator[tuple[int, str]]:
    """Each line from the start of the stream, with its number and without its trailing blanks."""
    stream.seek(0)
    encoding = _encoding(stream.read(4))
    stream.seek(0)
    text = _Borrowed(stream, encoding, "surrogateescape")
    for number, line in enumerate(iter(lambda: text.readline(LONGEST), ""), 1):
        if len(line) == LONGEST:
            raise ValueError(f"line {number} has {LONGEST} characters or more, too many for a row")
        plain = line if line.isascii() else line.translate(PLAIN)
        yield number, plain.rstrip(" \n\x1a")
