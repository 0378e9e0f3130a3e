"""The one place where files are opened: unpacking, decoding, and writing without damage."""

from __future__ import annotations

import codecs
import importlib
import io
import os
import re
import stat
import sys
import warnings
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO, TypeAlias

from qcomp.errors import Code, DataError, QcompWarning, did_you_mean
from qcomp.limits import check_limit, limit

PathLike: TypeAlias = str | os.PathLike[str]

STANDARD_STREAM = "-"

# A bzip2 file names its block size, and then opens a block or ends.
_PACKED = {rb"\x1f\x8b": "gzip", rb"\xfd7zXZ\x00": "lzma", rb"BZh[1-9](1AY&SY|\x17rE8P)": "bz2"}
_PACKED_SUFFIXES = {".gz": "gzip", ".xz": "lzma", ".bz2": "bz2"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED_ENCODING = re.compile(
    rb"""(?:<\?xml[^>]*encoding=["']|(?:\\.*\n)?[\\*] ?ENCODING=)([\w.-]+)"""
)


def display_name(path: PathLike) -> str:
    return "<stdin>" if path == STANDARD_STREAM else os.fspath(path)


def suffix_of(path: PathLike) -> str:
    """The extension in lower case, looking through .gz and its like."""
    name = Path(path)
    return (Path(name.stem) if name.suffix.lower() in _PACKED_SUFFIXES else name).suffix.lower()


def read_bytes(path: PathLike, ceiling: str = "file") -> bytes:
    """A file's content, unpacked if it is compressed. `ceiling` names the limit on its size."""
    name = display_name(path)
    try:
        if path == STANDARD_STREAM:
            content = _read_within(sys.stdin.buffer, name, ceiling)
        else:
            with open(path, "rb") as file:
                check_limit(ceiling, os.fstat(file.fileno()).st_size, f"{name} has {{}} bytes")
                content = _read_within(file, name, ceiling)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise DataError(
            Code.UNREADABLE_FILE, f"cannot read {name}: {reason}", note=_near(path)
        ) from None
    for magic, module in _PACKED.items():
        if re.match(magic, content):
            return _unpacked(content, module, name, ceiling)
    return content


def _read_within(file: IO[bytes], name: str, ceiling: str) -> bytes:
    chunks, size = [], 0
    while size <= limit(ceiling) and (chunk := file.read(2**24)):
        chunks.append(chunk)
        size += len(chunk)
    check_limit(ceiling, size, f"{name} has at least {{}} bytes")
    return b"".join(chunks)


def _unpacked(content: bytes, module: str, name: str, ceiling: str) -> bytes:
    packer = importlib.import_module(module)
    try:
        with packer.open(io.BytesIO(content)) as file:
            return _read_within(file, name, ceiling)
    except (OSError, EOFError, zlib.error, getattr(packer, "LZMAError", OSError)) as error:
        raise DataError(Code.MALFORMED_FILE, f"{name} is cut off or damaged: {error}") from None


def check_unpacked_size(content: bytes, name: str) -> None:
    import zipfile

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
    check_limit("file", size, f"{name} unpacks to {{}} bytes")


def _near(path: PathLike) -> str | None:
    with suppress(OSError, ValueError):
        if not Path(path).exists():
            return did_you_mean(Path(path).name, os.listdir(Path(path).parent)[:2000])
    return None


def decode(content: bytes, name: str) -> str:
    """Text with plain line ends, from whatever an editor or a spreadsheet saved."""
    try:
        text = _decoded(content, name)
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        message = f"{name}:{line}: this is not text in any encoding that can be recognised"
        raise DataError(Code.UNREADABLE_FILE, message, note="save the file as UTF-8") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise DataError(Code.UNREADABLE_FILE, f"{name}:{line}: this is binary data, not text")
    return plain_lines(text)


def plain_lines(text: str) -> str:
    if "\r" in text:
        text = (
            re.sub(r"\r+\n|\r", "\n", text)
            if "\r\r" in text
            else text.replace("\r\n", "\n").replace("\r", "\n")
        )
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _decoded(content: bytes, name: str) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding)
    even, odd = content[0:200:2].count(0), content[1:200:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + len(content[:200]) // 8:  # UTF-16 without its mark
        return content.decode("utf-16-le" if odd > even else "utf-16-be")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError as error:
        first_odd = error.start
    if declared := _DECLARED_ENCODING.match(content):
        with suppress(LookupError, UnicodeError):
            return content.decode(declared[1].decode())
    if _is_mostly_utf8(content):
        content.decode("utf-8")  # raises, with the place of the stray byte
    text = content.decode("cp1252")
    if "\0" not in text:
        line = text.count("\n", 0, first_odd) + 1
        message = (
            f"{name}:{line}: not UTF-8, so read as Windows-1252, giving `{text[first_odd]}`; "
            "if that is wrong, save the file as UTF-8"
        )
        warnings.warn(message, QcompWarning, stacklevel=2)
    return text


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", "replace")
    return len(re.findall(r"[^\x00-\x7f\ufffd]", text)) > text.count("\ufffd")


def write_safely(path: PathLike, chunks: Iterable[bytes]) -> None:
    """Replace a file only once its new content is whole. `.gz` and its like are packed."""
    if module := _PACKED_SUFFIXES.get(Path(path).suffix.lower()):
        chunks = _packed(chunks, module)
    try:
        target = Path(path)
        if target.exists() and not target.is_file():  # a device or a pipe cannot be replaced
            with open(target, "wb") as stream:
                stream.writelines(chunks)
        else:
            check_writable(path)
            _replace(target.resolve(), chunks)
    except OSError as error:
        message = f"cannot write {os.fspath(path)}: {error.strerror or error}"
        raise DataError(Code.UNWRITABLE_FILE, message) from None


def check_writable(path: PathLike) -> None:
    """A file is replaced through its folder, which would pass over the file's own protection."""
    target = Path(path)
    cause: str | None
    try:
        if target.is_dir():
            cause = "it is a folder"
        elif target.is_file():
            is_open = target.stat().st_mode & 0o222 and os.access(target, os.W_OK)
            cause = None if is_open else "it is read-only"
        else:
            cause = (
                None
                if target.exists() or target.resolve().parent.is_dir()
                else "there is no such folder"
            )
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
    if cause:
        raise DataError(Code.UNWRITABLE_FILE, f"cannot write {os.fspath(path)}: {cause}")


def _replace(target: Path, chunks: Iterable[bytes]) -> None:
    draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            os.chmod(draft, stat.S_IMODE(target.stat().st_mode))
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def _packed(chunks: Iterable[bytes], module: str) -> Iterable[bytes]:
    if module == "gzip":  # zlib's own gzip header has no time in it, so the bytes repeat
        packer = zlib.compressobj(6, wbits=31)
    else:
        library = importlib.import_module(module)
        packer = library.LZMACompressor() if module == "lzma" else library.BZ2Compressor()
    yield from map(packer.compress, chunks)
    yield packer.flush()


def split_part(path: PathLike) -> tuple[PathLike, int | None]:
    """`FILE#2` means the second instance in FILE, unless a file has that very name."""
    numbered = re.fullmatch(r"(.+)#([0-9]{1,9})", os.fspath(path))
    return (
        (numbered[1], int(numbered[2])) if numbered and not os.path.exists(path) else (path, None)
    )
