"""What builds the manual, and makes its reference, printed output and pictures."""

from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent
ROOT = DOCS.parent
