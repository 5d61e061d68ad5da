"""XML, parsed safely and within the limits."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from netopt.errors import InputError
from netopt.io.contents import LINKS, SITES
from netopt.io.readers.graphs import check_count

_PIECE = 2**18
_KINDS = {"node": SITES, "edge": LINKS, "link": LINKS}


def root_tag(text: str) -> str:
    """Without parsing the rest."""
    if "<!ENTITY" in text:
        raise InputError("the XML declares entities, which can expand without bound; remove them")
    found = re.search(r"<(\w+)", re.sub(r"<!--.*?-->", "", text[:20_000], flags=re.S))
    return found[1] if found else ""


def parse_xml(text: str) -> Element:
    """Its tags have no namespaces."""
    if root_tag(text) == "kml":
        # Google Earth takes attributes with a prefix that was never declared, and so files have it.
        text = re.sub(r'\sxsi:schemaLocation="[^"]*"', "", text)
    parser: ElementTree.XMLPullParser[Element] = ElementTree.XMLPullParser(["start"])
    counts, root = dict.fromkeys(_KINDS, 0), None
    # The text is decoded already, so what its declaration says of the encoding no longer holds.
    start = text.find("?>") + 2 if text[:1000].lstrip().startswith("<?xml") else 0
    try:
        parser.feed("\n" * text.count("\n", 0, start))
        for at in range(start, len(text), _PIECE):
            parser.feed(text[at : at + _PIECE])
            for event in parser.read_events():
                element = event[-1]
                assert isinstance(element, Element)
                root = element if root is None else root
                element.tag = tag = element.tag.rpartition("}")[2]
                if tag in counts and root.tag in ("graphml", "network"):
                    counts[tag] += 1
                    check_count(counts[tag], _KINDS[tag])
        parser.close()
    except ElementTree.ParseError as error:
        raise InputError(f"this XML is damaged or cut short: {error}") from None
    assert root is not None
    return root
