"""Replies that are files."""

import re
from urllib.parse import quote

from fastapi import Response
from fastapi.responses import StreamingResponse

from simulator.reports import MEDIA_TYPES
from worker.web.policy import FILE_POLICY

_SAVED_NOT_SHOWN = ("csv", "xlsx", "toml")
_LONGEST_STEM = 60
_PIECE = 2**20


def file_stem(*words: str | None) -> str:
    """The letters and digits of these words, as a file's name that any system takes."""
    parts = ["-".join(re.findall(r"[^\W_]+", word or ""))[:_LONGEST_STEM] for word in words]
    return "-".join(filter(None, parts)) or "clayload"


def download(content: bytes, extension: str, *words: str | None) -> Response:
    """A file named after the words, which may be anything that a user typed."""
    name = f"{file_stem(*words)}.{extension}"
    plain = re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)
    disposition = "attachment" if extension in _SAVED_NOT_SHOWN else "inline"
    disposition += f'; filename="{plain}"'
    if plain != name:
        disposition += f"; filename*=UTF-8''{quote(name)}"
    headers = {"Content-Disposition": disposition, "Content-Security-Policy": FILE_POLICY}
    headers["Content-Length"] = str(len(content))
    # In pieces, since one write of a very large file would stall every other request.
    pieces = (content[start : start + _PIECE] for start in range(0, len(content), _PIECE))
    return StreamingResponse(pieces, media_type=MEDIA_TYPES[extension], headers=headers)
