"""From bytes to text, in the one place where any file is decoded."""

import codecs
import re
import unicodedata

from netopt.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.:-]+)[\"']")
_WEB_PAGE = re.compile(
    r"(<\?xml[^>]*>\s*)?<(!doctype\s+html|html|head|body|h1|title|error)\b", re.I
)
_CONTROLS = [chr(code) for code in (*range(9), *range(14, 32))]


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Text that is mostly Latin has a zero in every other byte in UTF-16.
    start = data[:400]
    for encoding, zeros in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if zeros and zeros.count(0) > 0.6 * len(zeros):
            return encoding
    return None


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"there is no text encoding called {encoding!r}") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"line {line} is not valid {encoding} text") from None


def _unmarked_text(data: bytes, notes: list[str]) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if declared := _DECLARED.match(data):
        return _decoded(data, declared[1].decode())
    # Code pages differ only in letters, so a wrong guess misspells a name and changes no number.
    notes.append(
        f"line {line} is not UTF-8, so the file was read as Windows-1252; if names look wrong, "
        "give its encoding"
    )
    western = {
        code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(128, 256)
    }
    # Rows pasted from two sources mix the encodings, and one name must not become two nodes.
    mixed = data.decode("utf-8", "surrogateescape")
    if re.search("[\xc0-\u017f]", mixed):
        return mixed.translate({0xDC00 + code: letter for code, letter in western.items()})
    return data.decode("latin-1").translate(western)


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Text with plain line ends. What a file marks as its encoding overrides `encoding`."""
    encoding = _marked_encoding(data) or encoding
    text = _decoded(data, encoding) if encoding else _unmarked_text(data, notes)
    # Ctrl-Z ends files from DOS.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise InputError("the file is empty")
    if _WEB_PAGE.match(text[:10_000].lstrip()[:300]):
        raise InputError("this is a web page, perhaps the error page of a failed download")
    # One search for each is many times quicker than a pattern.
    if places := [place for place in map(text.find, _CONTROLS) if place >= 0]:
        control, line = text[min(places)], text.count("\n", 0, min(places)) + 1
        raise InputError(
            f"line {line} holds the control character {control!r}: this is not a text file"
        )
    return text


def tidy(cell: str) -> str:
    """Without padding or invisible characters, and with one spelling for each accented letter."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", re.sub("[\u200b\u2060\ufeff]", "", cell))
    # Excel spells a line end in a cell so, and programs that convert workbooks pass it on.
    return " ".join(cell.replace("_x000D_", " ").replace("_x000A_", " ").split())
