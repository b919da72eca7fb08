"""Split the lines of a grid into numbers, however they were saved."""

import csv
import re

import numpy as np

from .._quarkamp import Floats
from .lines import LineError
from .rows import number


def fields_of(line: str) -> list[str]:
    """A comma is decimal where something else separates the numbers."""
    line = line.partition("#")[0].strip().rstrip(",;\t ")
    if ";" in line or ("\t" in line and ",\t" not in line):
        return [cell.strip(' "') for cell in re.split("[;\t]", line)]
    if '"' in line and "," in line:
        return next(csv.reader([line], skipinitialspace=True))
    fields = line.replace('"', "").split()
    separates = len(fields) == 1 or any(cell.endswith(",") for cell in fields)
    return line.split(",") if separates and "," in line else fields


def row_of(line: int, text: str) -> Floats:
    fields = fields_of(text)
    try:
        return np.array(fields, float)
    except ValueError:
        values = list(map(number, fields))
    if None in values:
        place = values.index(None)
        raise LineError(line, f"cell {place + 1} is {fields[place]!r}. Write a number, or 0.")
    return np.array(values)


def is_comment(text: str) -> bool:
    return text.lstrip(' \t"').startswith("#")


def is_title(text: str) -> bool:
    fields = fields_of(text)[:9]
    return sum(number(cell) is None for cell in fields) > len(fields) / 2
