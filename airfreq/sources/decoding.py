"""Text from bytes, in whatever encoding a spreadsheet or an editor saved it."""

import codecs
import re
from itertools import islice

from airfreq.errors import InputError

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp950", "gb18030", "cp932", "cp949", "cp1251", "cp1252", "cp1250", "cp1253"]
_SAMPLE_BYTES = 65_536
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_FOREIGN_WORD = re.compile(rb"[\x80-\xff][\x40-\x7e\x80-\xff]*")
# Big5 puts punctuation and the 5,401 common characters under lead bytes A1 to C6.
_LAST_COMMON_BIG5_LEAD = 0xC6


def decode(content: bytes, name: str) -> str:
    """The text of a file, without byte-order marks. Binary content is refused."""
    wide = _wide_encoding(content)
    try:
        text = content.decode(wide) if wide else _narrow_text(content)
    except UnicodeDecodeError:
        raise InputError(f"{name}: not a table: it is cut short or is not text.") from None
    # Joined files carry marks in the middle, and old exports end in padding or Ctrl-Z.
    text = text.replace("\ufeff", "").removeprefix("ï»¿").rstrip("\x00\x1a")
    start = text[:_SAMPLE_BYTES]
    if len(_CONTROL.findall(start)) > len(start) / 100:
        raise InputError(f"{name}: not a table: it holds binary data. Save it as CSV or xlsx.")
    return text


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by the zero bytes beside each ASCII character."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:4096]
    zeros = [start[place::4].count(0) > len(start) / 16 for place in range(4)]
    return {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]))


def _narrow_text(content: bytes) -> str:
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        content = content.removeprefix(codecs.BOM_UTF8)
    words = dict.fromkeys(found[0] for found in islice(_FOREIGN_WORD.finditer(content), 5000))
    return content.decode(_code_page(b" ".join(words)[:_SAMPLE_BYTES]), errors="replace")


def _code_page(words: bytes) -> str:
    """The code page of a file's words beyond ASCII.

    A table has too few of them for statistics alone, so the two usual answers go by structure.
    """
    if _is_big5(words):
        return "cp950"
    if not re.search(rb"[\x80-\xff]{3}|[\x81-\x9f].[\x81-\x9f]", words):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _is_big5(words: bytes) -> bool:
    try:
        text = words.decode("cp950")
    except UnicodeDecodeError:
        return False
    pairs = re.findall(rb"[\x80-\xff].", words, re.DOTALL)
    common = sum(pair[0] <= _LAST_COMMON_BIG5_LEAD for pair in pairs)
    # Two in five Big5 characters end in an ASCII byte; in GB 2312 and Korean none does.
    ends_low = len(pairs) < 8 or any(pair[1] < 0x80 for pair in pairs)
    return common >= 0.85 * len(pairs) and ends_low and bool(re.search(r"[^\x00-\x7f]{2}", text))
