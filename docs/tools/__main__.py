"""python3 run.py docs [STEPS]"""

import argparse
import sys

from docs.tools import ROOT, examples, pictures, reference, site


def write_text() -> None:
    """Write the reference, and the worked examples' output, from the code."""
    for page, text in (reference.pages() | examples.pages()).items():
        page.write_text(text, encoding="utf-8", newline="\n")


def make_pictures() -> None:
    """Make every picture. This needs Chromium."""
    pictures.make_all()


def build_site() -> None:
    """Build the site, and fail on any warning. This is the default."""
    if status := site.build(ROOT / "site"):
        sys.exit(status)
    print(f"Open {(ROOT / 'site' / 'index.html').as_uri()}")


STEPS = {"text": write_text, "pictures": make_pictures, "site": build_site}

parser = argparse.ArgumentParser(
    prog="run.py docs",
    epilog="\n".join(f"{name:10}{step.__doc__}" for name, step in STEPS.items()),
    formatter_class=argparse.RawDescriptionHelpFormatter,
)
parser.add_argument("steps", nargs="*", metavar="STEP", help="any of those below")
wanted = parser.parse_args().steps or ["site"]
if unknown := set(wanted) - set(STEPS):
    parser.error(f"there is no step {min(unknown)}. Choose from {', '.join(STEPS)}.")
for name, step in STEPS.items():
    if name in wanted:
        step()
