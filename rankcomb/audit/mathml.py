"""A claim's LaTeX as MathML that a browser sets well and can break into lines."""

import html
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

BREAK_BEFORE = ("=", "+", "−")


def mathml(latex: str) -> Markup:
    """`latex` as MathML in which all text is escaped, or nothing if it cannot be typeset.

    Browsers never break a formula, so each term of the outermost sum is a formula of its own.
    """
    try:
        (row,) = convert_to_element(latex, display="block")
    except Exception:  # The converter's errors share no narrower base.
        return Markup()
    for element in row.iter():
        _tidy(element)
    terms: list[Element] = []
    for element in row:
        if not terms or (element.text in BREAK_BEFORE and not _is_bare_sign(terms[-1])):
            if terms:
                element.set("form", "infix")
            terms.append(Element("math", displaystyle="true"))
        terms[-1].append(element)
    return Markup("".join(tostring(term, encoding="unicode", short_empty_elements=False) for term in terms))


def _is_bare_sign(term: Element) -> bool:
    return len(term) == 1 and term[0].text in BREAK_BEFORE


def _tidy(element: Element) -> None:
    # The converter's own serialiser leaves "<" in a name as it is, and lets \href and \style reach the page.
    element.text = element.text and html.unescape(element.text)
    for name in ("href", "style", "class"):
        element.attrib.pop(name, None)
    if element.get("fence"):
        element.attrib.update(lspace="0", rspace="0")
    if (
        len(element) > 1
        and element[0].get("fence")
        and element[1].text
        and html.unescape(element[1].text) == "−"
    ):
        element[1].set("form", "prefix")
    if element.text == ";":
        element.tag = "mo"
