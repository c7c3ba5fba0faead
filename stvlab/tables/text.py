"""Bytes to text: byte-order marks, UTF-16 and code pages."""

import codecs
import re
import unicodedata
from itertools import islice
from typing import NamedTuple

from stvlab.core.errors import InputError
from stvlab.tables import limits
from stvlab.tables.ambiguity import ask
from stvlab.tables.sources import Content

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = {
    "cp1252": "Western European", "cp1250": "Central European", "cp1251": "Cyrillic",
    "cp1253": "Greek", "cp1254": "Turkish", "cp1257": "Baltic", "cp1255": "Hebrew",
    "cp1256": "Arabic", "cp932": "Japanese", "gbk": "Simplified Chinese",
    "cp950": "Traditional Chinese", "cp949": "Korean", "mac_roman": "Macintosh", "cp850": "DOS",
}  # fmt: skip
_OTHER_KINDS = {
    b"{\\rtf": "rich text. Save it as plain text",
    b"%PDF-": "a PDF. Get the data as CSV",
    b"\x1f\x8b": "an archive inside an archive. Unpack it first",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_ACCENTED_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*+[\x80-\xff][@-z\x80-\xff]*")
_PUNCTUATION = "‘’“”–—…«»\xa0·°ºª´"
# Seldom seen in Western words, but usual where cp1252 stands in for č, ě, ř, ń, ő, ă, ş or ğ.
_UNWESTERN = re.compile(
    r"[ðý]|\wþ|ì\w|è[aáeiíkou]|[aeiíou]ø|ø[aáeií]|ñ[^\Waáeéiíoóuú]|õ(?!e)|ã[^\Weo]|œ(?![iu])"
    r"|(?<!o)û(?![lmnrt])|ê[bdgk]|iæ|[ºª][a-z]",
    re.IGNORECASE,
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_MARKUP = re.compile(r'\s*(?:(?P<tag><(?:\?xml|!doctype|html|table)\b)|(?:\[\s*)?\{\s*")', re.I)
_COUNTED_LINE = re.compile(r"^ *\d+ *[:*]", re.MULTILINE)  # ABIF may open with a line of JSON
_OPENING_FENCE = re.compile(r"```\w* *\n")  # left by copying from a chat or a README
_INVISIBLE = re.compile("[\ufeff\u200b]")


class Text(NamedTuple):
    """Decoded text whose lines end in a line feed, and what was assumed to decode it."""

    name: str
    text: str
    notes: tuple[str, ...] = ()


def decode(content: Content, encoding: str | None = None) -> Text:
    name, data = content.name, content.data
    for start, kind in _OTHER_KINDS.items():
        if data.startswith(start):
            raise InputError(f"{name} is {kind}.")
    notes: tuple[str, ...] = ()
    if encoding is None and (encoding := _unicode_encoding(data)) is None:
        _refuse_binary(name, data.decode("latin-1"))
        if mended := _with_stray_bytes_mended(data):
            data, encoding = mended, "utf-8"
            note = "The text is UTF-8, but a few letters were not: they were read as cp1252."
        else:
            encoding, note = _code_page(content)
        notes = (note,)
    try:
        text = data.decode(encoding)
    except (LookupError, TypeError) as error:
        raise InputError(f"Unknown encoding {encoding!r}. Try 'utf-8' or 'cp1252'.") from error
    except ValueError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name}, line {line}: this is not {encoding} text. Pass another encoding=, "
            "or save the file again as UTF-8."
        ) from error
    _refuse_binary(name, text)
    if not text.isascii():
        text = _INVISIBLE.sub("", text)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.removesuffix("\x1a")  # the end-of-file mark of DOS
    if fence := _OPENING_FENCE.match(text):
        text = "\n" + text[fence.end() :].rstrip().removesuffix("```")
    if not text or text.isspace():
        raise InputError(f"{name} is empty. Choose a file that holds data.")
    if (markup := _MARKUP.match(text)) and (markup["tag"] or not _COUNTED_LINE.search(text)):
        kind = "a web page or XML" if markup["tag"] else "JSON"
        raise InputError(f"{name} is {kind}, which is not read. Export the table as CSV or .xlsx.")
    if text.count("\n") > limits.MAX_LINES:
        raise InputError(
            f"{name} has more than {limits.MAX_LINES:,} lines, the limit. Split the data."
        )
    return Text(name, text, notes)


def _refuse_binary(name: str, text: str) -> None:
    if "\0" in text or _CONTROL.search(text, 0, 65536):
        raise InputError(f"{name} is not a text file or a workbook. Save the data as CSV.")


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _with_stray_bytes_mended(data: bytes) -> bytes | None:
    """UTF-8 that was later edited in a Windows code page, made whole again."""
    text = data.decode(errors="surrogateescape")
    accented = re.findall(r"[^\0-\x7f]", text[:200_000])
    whole = [letter for letter in accented if not _STRAY_BYTE.match(letter)]
    # Text in other code pages is valid UTF-8 here and there by chance, but seldom as Latin letters.
    if not data.startswith(codecs.BOM_UTF8) and 2 * sum(c < "ƀ" for c in whole) < len(accented) + 1:
        return None
    return _STRAY_BYTE.sub(
        lambda found: bytes([ord(found.group()) & 0xFF]).decode("cp1252", "replace"), text
    ).encode()


def _code_page(content: Content) -> tuple[str, str]:
    """Choose a code page by how the words with accents read in it."""
    matches = islice(_ACCENTED_WORD.finditer(content.data), 2000)
    sample = b" ".join(dict.fromkeys(match.group() for match in matches))
    readings = {}
    for page in _CODE_PAGES:
        try:
            readings[page] = sample.decode(page)
        except UnicodeDecodeError:
            continue
    likely = {p: text for p, text in readings.items() if all(map(_is_word, text.split(" ")))}
    # A bracket can be half of a letter in some code pages. In others it would look like a fault.
    shown = {p: re.sub(r"[][]", "", text)[:30] for p, text in (likely | readings).items()}
    western = likely.get("cp1252")
    if western is not None and not _UNWESTERN.search(western):
        page = "cp1252"
    elif len(set(likely.values())) == 1:
        page = next(iter(likely))
    elif western or not (page := _by_language(sample, list(likely))):
        choices = {f"{_CODE_PAGES[p]}: {text}": p for p, text in shown.items()}
        line = content.data.count(b"\n", 0, content.data.find(sample.split(b" ")[0])) + 1
        raise ask(
            f"{content.name}, line {line}: the text is not UTF-8, and its code page is unclear. "
            "Which of these is spelled rightly?",
            "encoding",
            choices,
        )
    return page, (
        f"The text is not UTF-8 and was read as {_CODE_PAGES[page]} ({page}). "
        f"If {shown[page]!r} looks wrong, pass encoding=."
    )


def _is_word(word: str) -> bool:
    """Whether this is spelled as words are: one script, ordinary capitals, no signs inside."""
    if len(word) == 1:
        return True
    for part in re.split(f"[{_PUNCTUATION}]", word.strip("£€¿¡©®™")):
        accented = [letter for letter in part if not letter.isascii()]
        if not accented:
            continue
        if not all(map(str.isalpha, accented)):
            return False
        scripts = {unicodedata.name(c, "?").split()[0] for c in part if c.isalpha()}
        if len(scripts) > 1 and not scripts <= {"CJK", "HIRAGANA", "KATAKANA"}:
            return False
        if scripts == {"HALFWIDTH"} or (scripts == {"LATIN"} and len(accented) == len(part) > 2):
            return False
        if not part.isupper() and any(c.isupper() and not c.isascii() for c in part[1:]):
            return False
    return True


def _by_language(sample: bytes, pages: list[str]) -> str:
    """The one code page in which the words read like a language, if there is one."""
    from charset_normalizer import from_bytes

    matches = list(from_bytes(sample, cp_isolation=pages)) if pages else []
    ranked = sorted(matches, key=lambda match: -match.coherence)
    if not ranked or ranked[0].coherence - sum(m.coherence for m in ranked[1:2]) < 0.2:
        return ""
    return next((page for page in pages if page == ranked[0].encoding), "")
