"""The command line. It imports little, so that `--help` is instant."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from airfreq.cli import commands
from airfreq.console import say
from airfreq.errors import AirfreqError

INTERRUPTED = 130


class Method(StrEnum):
    paper = "paper"
    calibrated = "calibrated"


class Goal(StrEnum):
    profit = "profit"
    as_usual = "as-usual"


Case = Annotated[
    Path | None,
    Argument(metavar="[CASE]", help="A case's folder, or example-hub. Default: china-airlines."),
]
Airline = Annotated[
    str | None, Option(metavar="CODE", help="Default: the case's own choice, or its largest.")
]
BaseYear = Annotated[
    int | None, Option(metavar="YEAR", help="The last year known. Default: the case's last.")
]
Year = Annotated[
    int | None,
    Option("--year", metavar="YEAR", help="The year to plan. Default: the case's horizon ahead."),
]
Methods = Annotated[Method | None, Option(help="Default: the case's own.")]
Goals = Annotated[
    Goal | None,
    Option(help="Advise the airline, or predict it. Default: profit, but as-usual in a backfill."),
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a setting. May be given many times."),
]
Out = Annotated[
    Path | None,
    Option(metavar="DIR", help="Where to write. Default: under runs/, named after the inputs."),
]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace finished runs in that folder.")]
Workers = Annotated[
    int | None, Option(min=1, metavar="N", help="Local processes. Default: one for each core.")
]
Dask = Annotated[
    str | None, Option(metavar="ADDRESS", help="Use the Dask scheduler at this address instead.")
]

app = typer.Typer(
    name="airfreq",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _plain(arguments: dict[str, Any]) -> dict[str, Any]:
    """A command's arguments as its flow takes them, with each choice as text."""
    return {name: v.value if isinstance(v, StrEnum) else v for name, v in arguments.items()}


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"airfreq {version('airfreq')}")
        raise typer.Exit


@app.callback()
def airfreq(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Plan an airline's weekly flights, aircraft and fares, with demand and rivals responding.

    Exit status: 0 for a result, 2 for bad input, 3 where no feasible plan exists, 1 otherwise.
    """


@app.command()
def plan(
    case: Case = None,
    airline: Airline = None,
    base_year: BaseYear = None,
    year: Year = None,
    method: Methods = None,
    goal: Goals = None,
    no_interaction: Annotated[
        bool, Option("--no-interaction", help="One pass, in which demand and rivals stand still.")
    ] = False,
    seasons: Annotated[
        bool, Option("--seasons", help="Plan summer and winter, with one fleet.")
    ] = False,
    through: Annotated[
        int | None,
        Option(min=1, metavar="YEAR", help="Plan every year up to this one, step by step."),
    ] = None,
    settings: Settings = None,
    out: Out = None,
    overwrite: Overwrite = False,
) -> None:
    """Plan one year. The same command resumes a run that was cut short."""
    commands.plan(
        case=case,
        airline=airline,
        base_year=base_year,
        year=year,
        method=method and method.value,
        goal=goal and goal.value,
        interaction=False if no_interaction else None,
        seasons=seasons or None,
        through=through,
        settings=settings,
        out=out,
        overwrite=overwrite,
    )


@app.command()
def backfill(
    base_years: Annotated[
        str, Option(metavar="YEARS", help="The years to plan from: 1998, 1996..2016 or 1998,2000.")
    ],
    case: Case = None,
    horizon: Annotated[
        int | None, Option(min=0, metavar="N", help="Years ahead. Default: the case's horizon.")
    ] = None,
    airline: Airline = None,
    method: Methods = None,
    goal: Goals = None,
    actual_markets: Annotated[
        bool, Option("--actual-markets", help="Give markets their actual size, in hindsight.")
    ] = False,
    settings: Settings = None,
    out: Out = None,
    overwrite: Overwrite = False,
    workers: Workers = None,
    dask: Dask = None,
) -> None:
    """Plan past years, and score the plans against what happened."""
    commands.backfill(**_plain(locals()))


@app.command()
def evaluate(
    schedule: Annotated[Path, Option(metavar="FILE", help="Weekly flights and seats by airline.")],
    case: Case = None,
    airline: Airline = None,
    base_year: BaseYear = None,
    year: Year = None,
    method: Methods = None,
    settings: Settings = None,
    out: Out = None,
    overwrite: Overwrite = False,
) -> None:
    """Find the shares, loads and profit of a given schedule."""
    commands.evaluate(**_plain(locals()))


@app.command()
def sweep(
    vary: Annotated[str, Option(metavar="KEY=V1,V2,...", help="A setting and its values.")],
    case: Case = None,
    airline: Airline = None,
    base_year: BaseYear = None,
    year: Year = None,
    method: Methods = None,
    goal: Goals = None,
    settings: Settings = None,
    out: Out = None,
    overwrite: Overwrite = False,
    workers: Workers = None,
    dask: Dask = None,
) -> None:
    """Plan once for each value of a setting."""
    commands.sweep(**_plain(locals()))


@app.command()
def compare(
    first: Annotated[Path, Argument(metavar="RUN", help="The folder of a finished run.")],
    second: Annotated[Path, Argument(metavar="RUN", help="The run to set beside it.")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Also write a report and its tables there.")
    ] = None,
) -> None:
    """Show what differs between two runs, and why."""
    commands.compare(first, second, out)


@app.command()
def review(
    run: Annotated[Path, Argument(metavar="RUN", help="The folder of a finished run.")],
    case: Annotated[
        Path | None,
        Argument(metavar="[CASE]", help="A case with later traffic. Default: the run's own."),
    ] = None,
    out: Out = None,
    overwrite: Annotated[
        bool, Option("--overwrite", help="Replace another review in that folder.")
    ] = False,
) -> None:
    """Set a stored plan beside what has happened since."""
    commands.review(run, case, out, overwrite)


@app.command("import")
def import_files(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Files, folders and zips.")],
    out: Annotated[Path, Option(metavar="CASE", help="The case to make, or to add to.")],
    airport: Annotated[
        str | None, Option(metavar="CODE", help="Keep only this airport's markets.")
    ] = None,
    annualise: Annotated[
        bool, Option("--annualise", help="Scale up years that have months missing.")
    ] = False,
) -> None:
    """Make a case from official downloads."""
    commands.import_files(files=files, out=out, airport=airport, annualise=annualise)


@app.command()
def workbook(
    case: Case = None,
    airline: Airline = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Default: own_tables.xlsx in the case.")
    ] = None,
) -> None:
    """Write a workbook to fill in with the airline's accounts, fleet, rules and rights."""
    commands.workbook(case, airline, out)


@app.command()
def check(case: Case = None, settings: Settings = None) -> None:
    """Report all that is wrong with a case, without planning."""
    commands.check(case, settings)


@app.command()
def serve(
    case: Case = None,
    port: Annotated[
        int, Option("--port", min=1, max=65535, metavar="PORT", help="The port of the UI.")
    ] = 4200,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where its runs go. Default: runs/.")
    ] = None,
) -> None:
    """Start the Prefect UI, with the yearly plan and the other flows as deployments."""
    from airfreq.serving.serve import serve as serve_case

    serve_case(case, port, out)


def main(arguments: list[str] | None = None) -> int:
    """Run a command, and give its exit status."""
    try:
        app(arguments, prog_name="airfreq")
    except AirfreqError as error:
        say(f"Error: {error}", sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        status = INTERRUPTED
    except SystemExit as end:
        status = int(end.code or 0)
    if status == INTERRUPTED:
        say("Interrupted. Nothing was damaged, and the same command resumes.", sys.stderr)
    return status
