"""Decode text in any encoding and with any line ends, to UTF-8 with line feeds."""

import codecs
import re

from condtruss.loader.content.limits import line_at
from condtruss.loader.content.parsed import shown
from condtruss.loader.content.read_options import codec_name
from condtruss.loader.content.read_report import ReadReport
from condtruss.runtime.errors import InputError

# The mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)["']""")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1e]")
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5\xd0\xd1][\x80-\xbf]|[\xe2-\xe9][\x80-\xbf]{2}")
_SAMPLE_BYTES = 2**16
_ASK = "give the option encoding, such as cp1250, cp1251, gbk or shift_jis"


def decoded(content: bytes, encoding: str | None, report: ReadReport) -> bytes:
    """The content as UTF-8. A byte-order mark outranks the option, which outranks every guess."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    encoding = marked or encoding or _wide_encoding(content)
    if encoding in (None, "utf-8") and content.isascii():
        report.encoding = "utf-8"
    else:
        report.encoding = encoding or _narrow_encoding(content, report)
        content = _transcoded(content, report.encoding)
    content = _with_line_feeds(content.removesuffix(b"\x1a"))  # the end-of-file mark of DOS
    if (offset := content.find(b"\0")) >= 0:
        raise InputError(f"line {line_at(content, offset)} has a zero byte: it is damaged, or is not text.")
    return content


def _wide_encoding(content: bytes) -> str | None:
    """Recognise UTF-16 or UTF-32 without a mark, by where the zero bytes of delimiters and digits fall."""
    sample = content[:_SAMPLE_BYTES]
    if b"\0" in sample:
        for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
            text = sample.decode(name, "replace")[:-1]
            plain = len(re.findall(r"[ -~\t\r\n]", text))
            if plain > len(text) / 4 and not re.search("[\0-\x08\ufffd]", text):
                return name
    if len(_CONTROL.findall(sample)) > max(2, len(sample) / 20) and not _is_utf8(content):
        raise InputError("it is binary data, not text or a known graph format.")
    return None


def _is_utf8(content: bytes) -> bool:
    try:
        return content.isascii() or bool(content.decode())
    except UnicodeDecodeError:
        return False


def _narrow_encoding(content: bytes, report: ReadReport) -> str:
    """Choose between UTF-8, the encoding that XML declares, and Windows-1252."""
    if _is_utf8(content):
        return "utf-8"
    if declaration := _XML_DECLARATION.match(content):
        declared = codec_name(declaration[1].decode())
        if not declared.startswith("utf"):
            return declared
    first = re.search(rb"[\x80-\xff]", content)
    offset = first.start() if first else 0
    sample = content[max(0, offset - 20) : offset + _SAMPLE_BYTES]
    runs = re.findall(rb"[\x80-\xff]+", sample)
    # Western words have an accent here and there. Other scripts are all high bytes.
    if sum(len(run) for run in runs if len(run) > 2) * 2 > sum(map(len, runs)):
        return "utf-8"  # which fails, naming the line
    if _UTF8_LETTER.search(content):
        return "utf-8"  # in a mix of encodings, one name would become two vertices
    word = re.search(rb"\w*[\x80-\xff][\w\x80-\xff]*", sample)
    example = shown(word[0].decode("cp1252", "replace") if word else "")
    report.notes.append(
        f"The text is not UTF-8 and was read as Windows-1252, which gives {example} on line"
        f" {line_at(content, offset)}. If that is wrong, {_ASK}."
    )
    return "cp1252"


def _transcoded(content: bytes, encoding: str) -> bytes:
    try:
        # Files joined end to end have a mark at each joint.
        return content.decode(encoding).lstrip("\ufeff").replace("\n\ufeff", "\n").encode()
    except UnicodeDecodeError as error:
        line = _with_line_feeds(content[: error.start].decode(encoding, "replace").encode()).count(b"\n") + 1
        raise InputError(
            f"line {line} is not valid {encoding}. Unless the file is damaged or mixes encodings, {_ASK}."
        ) from None
    except UnicodeError:
        raise InputError(f"it is not valid {encoding}; {_ASK}.") from None


def _with_line_feeds(content: bytes) -> bytes:
    """Turn all line ends into line feeds, except for a few returns that may be inside quoted cells."""
    if b"\r" not in content:
        return content
    content = content.replace(b"\r\n", b"\n")
    if b"\r" not in content:
        return content
    content = content.replace(b"\r\n", b"\n")  # Python's csv module on Windows can double the return
    is_quoted_text = b'"' in content and content.count(b"\r") < content.count(b"\n")
    return content if is_quoted_text else content.replace(b"\r", b"\n")
