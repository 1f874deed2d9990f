"""Users' text inside XML."""

from __future__ import annotations

import re
from html import escape

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def xml_text(text: str) -> str:
    """Safe in content and in attributes. XML has no way at all to write some control characters."""
    return escape(_NOT_XML.sub("\ufffd", text))
