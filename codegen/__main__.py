"""Regenerate the Cython source of the amplitudes, or do one of the tasks below."""

import argparse
import sys
from pathlib import Path

from codegen.paper.audit import audit
from codegen.paper.export import export_ladders
from codegen.paper.latex_import import import_paper
from codegen.paper.tables import TableError, read_table
from codegen.pipeline import GENERATED, TABLES, regenerate


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m codegen", description=__doc__)
    parser.add_argument("--force", action="store_true", help="regenerate even if nothing changed")
    tasks = parser.add_subparsers(dest="task")
    for name, purpose in (
        ("audit", "compare Table 1 and Eq. (3) with the Feynman rules"),
        ("export", "write the ladder and ladder-star polynomials as CSV and LaTeX"),
    ):
        task = tasks.add_parser(name, help=purpose, description=purpose)
        task.add_argument("--out", type=Path, default=Path("build", name), metavar="DIR")
    task = tasks.add_parser("import", help="convert the paper's LaTeX source into tables/")
    task.add_argument("paper", type=Path)
    return parser.parse_args()


def main() -> int:
    arguments = _arguments()
    if arguments.task == "audit":
        lines, explained = audit(read_table(TABLES), arguments.out)
        print(*lines, sep="\n")
        return 0 if explained else 1
    if arguments.task == "export":
        print("Wrote", *export_ladders(arguments.out), sep="\n  ")
    elif arguments.task == "import":
        import_paper(arguments.paper, TABLES)
        print(f"Wrote {TABLES}")
    elif regenerate(force=arguments.force):
        print(f"Wrote {GENERATED}. `make build` compiles it.")
    else:
        print(f"{GENERATED} is up to date.")
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except TableError as error:
        print(f"error: {error}", file=sys.stderr)
    except OSError as error:
        print(f"error: {error.filename}: {error.strerror}. Check the path.", file=sys.stderr)
    sys.exit(2)
