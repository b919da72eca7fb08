"""The commands and their options."""

import gc
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from quarkamp import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

ConfigFile = Annotated[
    Path | None,
    typer.Argument(metavar="[CONFIG.toml]", help="Without a file, the paper's scenario."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="SECTION.KEY=VALUE", help="Change one key. May be repeated."),
]
Folder = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="The output folder. Default: a new one in results/."),
]
Resume = Annotated[bool, typer.Option("--resume", help="Finish the job in --out, or add runs.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace what is there.")]
Vary = Annotated[
    list[str] | None,
    typer.Option(metavar="SECTION.KEY=A,B,...", help="One axis of the grid. May be repeated."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, not a table.")]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Do the runs on this Dask scheduler's workers."),
]


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"quarkamp {__version__}")
        raise typer.Exit


@app.callback()
def _top(
    _version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """A parton cascade with 2->2 and 3->3 collisions, from generated QCD amplitudes.

    Exit status: 0 done, 1 a check or run failed, 2 bad input.
    """


@app.command()
def run(
    config: ConfigFile = None,
    settings: Settings = None,
    out: Folder = None,
    resume: Resume = False,
    overwrite: Overwrite = False,
    scheduler: Scheduler = None,
) -> None:
    """Run the cascade, and store and draw the result."""
    from quarkamp.cli import _jobs

    _jobs.run(config, settings or [], _jobs.Options(out, resume, overwrite, scheduler))


@app.command()
def verify(
    model: Annotated[str, typer.Option(help="qcd or paper.")] = "qcd",
    points: Annotated[int, typer.Option(min=1, max=10**5, help="Points for each check.")] = 200,
    seed: Annotated[int, typer.Option(min=0, help="Fixes the points.")] = 0,
    as_json: AsJson = False,
) -> None:
    """Check the amplitudes' symmetries and reference values."""
    from quarkamp.cli import _verify

    _verify.verify(model, points, seed, as_json)


@app.command()
def reproduce(
    quick: Annotated[bool, typer.Option("--quick", help="Fewer quarks and runs.")] = False,
    settings: Settings = None,
    out: Folder = None,
    resume: Resume = False,
    overwrite: Overwrite = False,
    scheduler: Scheduler = None,
) -> None:
    """Repeat the paper's study, test its conjecture on gluons, and write a report."""
    from quarkamp.cli import _jobs

    _jobs.reproduce(quick, settings or [], _jobs.Options(out, resume, overwrite, scheduler))


@app.command()
def scan(
    config: ConfigFile = None,
    vary: Vary = None,
    settings: Settings = None,
    out: Folder = None,
    resume: Resume = False,
    overwrite: Overwrite = False,
    scheduler: Scheduler = None,
) -> None:
    """Run a grid over keys, for one table and one plot."""
    from quarkamp.cli import _jobs

    _jobs.scan(config, vary or [], settings or [], _jobs.Options(out, resume, overwrite, scheduler))


@app.command()
def converge(
    config: ConfigFile = None,
    settings: Settings = None,
    refine: Annotated[
        list[str] | None,
        typer.Option(metavar="SECTION.KEY=VALUE", help="One more refinement. May be repeated."),
    ] = None,
    out: Folder = None,
    resume: Resume = False,
    overwrite: Overwrite = False,
    scheduler: Scheduler = None,
) -> None:
    """Show the numerical error: run at four times the subdivision, and at half the step."""
    from quarkamp.cli import _jobs

    options = _jobs.Options(out, resume, overwrite, scheduler)
    _jobs.converge(config, refine or [], settings or [], options)


@app.command()
def rates(
    config: ConfigFile = None,
    settings: Settings = None,
    vary: Vary = None,
    out: Folder = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Give a thermal gas's rates and shear viscosity, without a cascade."""
    from quarkamp.cli import _rates

    _rates.rates(config, settings or [], vary or [], out, overwrite, as_json)


@app.command()
def plot(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="Stored results.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A .png, .pdf or .svg file. Default: a new plot-N.png."),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Draw stored results, several on top of each other."""
    from quarkamp.cli import _files

    _files.plot(folders, out, overwrite)


@app.command()
def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A stored result.")],
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE", help="FILE.oscar for particles, FILE.csv for observables; .gz to pack."
        ),
    ],
    spectra: Annotated[bool, typer.Option("--spectra", help="Write f(p) to the CSV file.")] = False,
    final: Annotated[
        bool,
        typer.Option("--final", help="Write the last p_T spectra, v2(p_T) and dE_T/deta to it."),
    ] = False,
    events: Annotated[bool, typer.Option("--events", help="Write a row for each event.")] = False,
    music: Annotated[
        bool, typer.Option("--music", help="Write the last T^mu nu as MUSIC's initial state.")
    ] = False,
    event: Annotated[
        str | None,
        typer.Option(
            metavar="N",
            help='For --music: the event, counted from 0. With "all", or a range such as 0-199, '
            "--out is a folder.",
        ),
    ] = None,
    step: Annotated[
        float | None, typer.Option(metavar="FM", help="For --music: the width of the cells.")
    ] = None,
    smoothing: Annotated[
        float | None, typer.Option(metavar="FM", help="For --music: the width of the Gaussian.")
    ] = None,
    size: Annotated[
        float | None, typer.Option(metavar="FM", help="For --music: the full width of the grid.")
    ] = None,
    parameters: Annotated[
        Path | None, typer.Option(metavar="FILE", help="For --music: write MUSIC's input there.")
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="For --music: complete a folder of events.")
    ] = False,
    overwrite: Overwrite = False,
) -> None:
    """Write particles as OSCAR2013, observables as CSV, or an initial state for MUSIC."""
    from quarkamp.cli import _files, _music

    tables = {"--spectra": spectra, "--final": final, "--events": events, "--music": music}
    options = [name for name, wanted in tables.items() if wanted]
    hydro = _music.Hydro(event, step, smoothing, size, parameters, resume or None)
    _files.export(folder, out, options, hydro, overwrite)


@app.command()
def init(
    path: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Default: quarkamp.toml.")
    ] = None,
    example: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Write one of the examples, such as trento or glasma."),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a commented configuration."""
    from quarkamp.cli import _files

    _files.init(path, example, overwrite)


def main() -> None:
    # Nothing here needs threaded linear algebra, whose idle threads would spin on the runs' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing makes many objects and little garbage, and the search for it took a tenth of the
    # time.
    gc.set_threshold(100_000)
    # A run needs the interpreter for a moment between its loops, and must not wait long for it.
    sys.setswitchinterval(2e-4)
    try:
        app(prog_name="quarkamp")
    except ImportError as error:
        typer.echo(f"error: {error}", err=True)
        raise SystemExit(2) from None
    finally:
        # Nor is there any use in searching on the way out.
        gc.freeze()
