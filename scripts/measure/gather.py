#!/usr/bin/env python3
"""Lays out the problems of the published benchmarks in one folder, from copies of their public sources.

A file is found by its hash, wherever it is in the sources. The exit code is 1 if some are not found.
"""

import argparse
import hashlib
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import INCLUDED, INDEX, Row, index_rows, shuffled, write_index

# No listed file is larger, so the sources' archives and binaries need not be read.
MOST_BYTES = 1 << 28


def contents(sources: list[Path], shuffled_names: set[str]) -> Iterator[bytes]:
    for file in (file for source in sources for file in source.rglob("*")):
        if file.is_file() and ".git" not in file.parts and file.stat().st_size < MOST_BYTES:
            yield (content := file.read_bytes())
            if file.name in shuffled_names:
                yield shuffled(file.name, content)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the problems go; those that it has are kept")
    parser.add_argument("sources", type=Path, nargs="+", help="folders with copies of the sources")
    parser.add_argument("--index", type=Path, default=INDEX, help="default benchmarks/problems.tsv")
    arguments = parser.parse_args()

    rows = index_rows(arguments.index)
    wanted: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        wanted[row["sha256"]].append(row)
    names = {Path(row["problem"]).name for row in rows if row["suite"].startswith("casc-")}
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for content in contents([arguments.folder, *arguments.sources], names):
        for row in wanted.pop(hashlib.sha256(content).hexdigest(), []):
            file = arguments.folder / row["problem"]
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)
    found = [row for row in rows if row["sha256"] not in wanted]
    # With this, the folder is a corpus for the other scripts.
    write_index(arguments.folder / "index.tsv", [row for row in found if row["expected"] != INCLUDED])
    print(f"{len(found)} of {len(rows)} listed files are in {arguments.folder}")
    missing = Counter((row["suite"], row["source"]) for same in wanted.values() for row in same)
    for (suite, source), count in sorted(missing.items()):
        print(f"{suite} lacks {count} from {source}")
    return int(bool(missing))


if __name__ == "__main__":
    sys.exit(main())
