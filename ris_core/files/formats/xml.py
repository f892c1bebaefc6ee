"""XML with limits, for KML and GPX."""

import io
import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from ris_core.base.errors import InputError
from ris_core.files.options import ReadOptions

_MOST_ELEMENTS, _DEEPEST = 400_000, 64


def is_xml(text: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!|[\w:]+(\s+[\w:]+\s*=|>\s*<))", text[:5000]))


def declared_encoding(data: bytes) -> str | None:
    """The encoding in an XML declaration. UTF-8 and UTF-16 are often declared wrongly."""
    found = re.match(rb"""<\?xml[^>]{0,100}encoding=["']([\w-]+)""", data)
    if not found or found[1].lower().startswith(b"utf"):
        return None
    return ReadOptions(encoding=found[1].decode()).encoding


def parse_xml(text: str, root: str) -> Element | None:
    """The tree without its namespaces, or None if `text` is not XML with such a `root`."""
    if not is_xml(text) or not re.search(rf"<(\w{{1,40}}:)?(?:{root})[\s>/]", text[:20_000]):
        return None
    depth = count = 0
    element: Element | None = None
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            assert element is not None
            depth += 1 if event == "start" else -1
            count += event == "start"
            if depth > _DEEPEST or count > _MOST_ELEMENTS:
                raise InputError("The XML is nested too deeply or too long; keep only the points.")
            element.tag = element.tag.rpartition("}")[2]
    except ParseError as error:
        raise InputError(f"Not valid XML: {error}.") from None
    except DefusedXmlException:
        raise InputError("The XML declares entities, which are not read; remove them.") from None
    return element
