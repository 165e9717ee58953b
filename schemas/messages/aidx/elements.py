"""Values of AIDX elements. Nil reads as absent, since some feeds put it on every field that they do not know."""

from xml.etree.ElementTree import Element


def value(element: Element | None) -> str:
    if element is None or element.get("nil") in ("true", "1"):
        return ""
    return (element.text or "").strip().upper()


def values(parent: Element, path: str) -> list[str]:
    return [text for element in parent.iterfind(path) if (text := value(element))]


def first(parent: Element, *paths: str) -> str:
    return next((text for path in paths for text in values(parent, path)), "")


def attribute(element: Element, name: str) -> str:
    return element.get(name, "").strip().upper()
