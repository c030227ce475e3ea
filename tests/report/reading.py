"""Reading the tables of a page as a person sees them."""

from html.parser import HTMLParser


class _Tables(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tables = []
        self._pieces = None  # of the open cell's text; None between cells

    def handle_starttag(self, tag, attrs):
        if tag == "table":
            self.tables.append([])
        elif tag == "tr":
            self.tables[-1].append([])
        elif tag in ("td", "th"):
            self._pieces = []
        elif tag == "input":
            self.handle_data(dict(attrs).get("value") or "")

    def handle_data(self, data):
        if self._pieces is not None:
            self._pieces += data.split()

    def handle_endtag(self, tag):
        if tag in ("td", "th"):
            self.tables[-1][-1].append(" ".join(self._pieces))
            self._pieces = None


def tables_in(html):
    """Each table as a list of rows, the header first, and each row as its cells' texts."""
    parser = _Tables()
    parser.feed(html)
    parser.close()
    return parser.tables
