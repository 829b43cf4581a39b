"""Measures accuracy and cost, and writes their tables into docs/accuracy.md. Run it on a quiet machine.

python benchmarks/run.py RECORDINGS [OPENSENSE_MODEL.osim]
"""

import re
import sys
from pathlib import Path

import accuracy
import cost

PAGE = Path(__file__).parents[1] / "docs" / "accuracy.md"


def fill(tables):
    """Each table takes the place of the one under its marker."""
    text = PAGE.read_text(encoding="utf-8")
    for name, table in tables.items():
        before, marker, after = text.partition(f"<!-- {name} -->\n")
        if not marker:
            sys.exit(f"{PAGE} has no marker for the table {name}.")
        text = f"{before}{marker}{table}\n" + re.sub(r"\A(\|.*\n)*", "", after)
        print(table, end="\n\n")
    PAGE.write_text(text, encoding="utf-8")


def main(recordings, model=None):
    fill(accuracy.tables(recordings))
    fill(cost.tables(model))


if __name__ == "__main__":
    main(*sys.argv[1:])
