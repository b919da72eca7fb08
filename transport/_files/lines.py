"""The numbered lines of a particle list, one at a time or in runs."""

import sys
from bisect import bisect_left
from collections.abc import Iterator
from pathlib import Path

from .text import guess_code_page, read_chunks

#: Spreadsheets save an empty row as its separators.
_BLANK = ' \t\f\v,;"\N{NO-BREAK SPACE}'


class LineError(Exception):
    """What is wrong with one line. The reader adds the name of the file."""

    def __init__(self, line: int, problem: str) -> None:
        super().__init__(f"line {line}: {problem}")
        self.line = line


class Lines(Iterator[tuple[int, str]]):
    """The lines that are not blank, with their numbers."""

    def __init__(self, path: Path, most_bytes: int) -> None:
        self._chunks = read_chunks(path, most_bytes)
        self._texts: list[str] = []
        #: The places in `_texts` at which a run stops, and that of the next line.
        self._stops = [0]
        self._at = 0
        #: The number of the latest line that was taken.
        self.number = 0
        #: The number of the file's last line, once that is known to lack its line ending.
        self.unended = 0

    def _fill(self, least: int = 1) -> bool:
        """Tell whether this many more lines could be had."""
        while len(self._texts) - self._at < least:
            if (chunk := next(self._chunks, None)) is None:
                return False
            texts = self._texts[self._at :] + guess_code_page(chunk).split("\n")
            if texts[-1]:
                self.unended = self.number + len(texts)
            else:
                texts.pop()
            self._texts, self._at = texts, 0
            self._stops = [
                n
                for n, text in enumerate(texts)
                if text.lstrip(_BLANK)[:1] in "#" or ('"' in text and text.count('"') % 2)
            ] + [len(texts)]
        return True

    def ahead(self, most: int) -> list[str]:
        """Show the next lines, blank or not, without taking them."""
        self._fill(most)
        return self._texts[self._at : self._at + most]

    def verbatim(self) -> Iterator[str]:
        """Take lines, blank or not, for as long as they are asked for."""
        while self._fill():
            yield self._take()

    def _take(self) -> str:
        self._at += 1
        self.number += 1
        return self._texts[self._at - 1]

    def __next__(self) -> tuple[int, str]:
        while self._fill():
            if (text := self._take()).strip(_BLANK):
                return self.number, text
        raise StopIteration

    def run(self, most: int = sys.maxsize) -> tuple[range, list[str]]:
        """Take some lines at once, stopping before a blank one, a comment or an open quote."""
        end = min(self._stops[bisect_left(self._stops, self._at)], self._at + most)
        texts, self._at = self._texts[self._at : end], end
        self.number += len(texts)
        return range(self.number - len(texts) + 1, self.number + 1), texts
