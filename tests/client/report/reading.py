"""Writes a report and reads it back as a reader would: its words, and its tables' cells."""

from html.parser import HTMLParser
from pathlib import Path
from xml.etree.ElementTree import TreeBuilder

from fuzzyfreight import Problem, load

ROOT = Path(__file__).parents[3]
HOSTILE = [
    "<script>document.title = 'ran'</script>",
    '"><img src=x onerror="document.title = \'ran\'">',
    "</title></text></svg><h1>{{ 7 * 7 }}</h1>",
    "AT&amp;T <!--",
]
NONE = "\N{EN DASH}"
_VOID = {"br", "meta"}
_INLINE = {"b", "bdi", "code", "span", "strong", "tspan"}


def paper(name):
    return load(ROOT / "examples" / "papers" / f"{name}.json")


def small(**changes):
    """By hand: York's 80 go to Ely, Leeds sends Ely 10 and Bath 60, and keeps 30.

    The total is 60 x (4, 5, 8) + 10 x 7 + 80 x (2, 3, 4) = (470, 610, 870), of expected value 640.
    """
    fields = {
        "sources": ["Leeds", "York"],
        "destinations": ["Bath", "Ely"],
        "supply": [100, 80],
        "demand": [60, 90],
        "costs": [[[4, 5, 8], 7], [None, [2, 3, 4]]],
    }
    return Problem(**fields | changes)


class Page(HTMLParser):
    """The parse fails unless every element is closed in order."""

    def __init__(self, path):
        super().__init__()
        self.source, self._tree, self._open = path.read_text("utf-8"), TreeBuilder(), []
        self.feed(self.source)
        assert not self._open
        self.root = self._tree.close()

    def handle_starttag(self, tag, attributes):
        self._open.append(tag)
        self._tree.data("" if tag in _INLINE else " ")
        self._tree.start(tag, dict(attributes))
        if tag in _VOID:
            self.handle_endtag(tag)

    def handle_endtag(self, tag):
        assert self._open.pop() == tag
        self._tree.end(tag)

    def handle_data(self, data):
        if self._open:
            self._tree.data(data)

    def part(self, name=None):
        return self.root.find(".//main" if name is None else f".//*[@id='{name}']")

    def text(self, name=None):
        return words(self.part(name))

    def rows(self, name=None):
        """Without the cells that hold only a bar."""
        rows = self.part(name).findall(".//tbody/tr")
        return [[words(cell) for cell in row if words(cell) or cell.get("class") != "chart"] for row in rows]

    @property
    def headline(self):
        return words(self.root.find(".//h1"))


def words(element):
    return " ".join("".join(element.itertext()).replace("\N{LEFT-TO-RIGHT MARK}", "").split())
