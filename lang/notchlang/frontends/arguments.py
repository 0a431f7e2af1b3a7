"""The commands of `notch`, and the arguments that each takes."""

from __future__ import annotations

import argparse
import glob
import os
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from notchlang import __version__

FORMATS = ("table", "json", "csv", "markdown")


class UsageError(Exception):
    """With a message and a hint."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # A shortened flag would stop working as soon as another began alike.
        super().__init__(**options, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise UsageError(message, f"`{self.prog} --help` lists what it takes")


def options_of(words: Sequence[str]) -> argparse.Namespace:
    """Raises UsageError. A script with no command before it is run."""
    options = parser().parse_args(["run", *words] if words and words[0].lower().endswith(".notch") else words)
    options.allow_write = [*options.allow_write_before, *options.allow_write]
    if "files" in options:
        options.files = [file for name in options.files for file in _matching(name)]
    return options


def _matching(name: str) -> list[str]:
    """The shells of Windows hand `*.notch` on as it is."""
    is_pattern = re.search(r"[*?]", name) and not os.path.lexists(name)
    return (sorted(glob.glob(name.replace("[", "[[]"))) if is_pattern else []) or [name]


def _assignment(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not (sign and name.strip().isidentifier() and value.strip()):
        raise argparse.ArgumentTypeError(f'{text!r} is not NAME=VALUE, as in "rho=2 mm"')
    return name.strip(), value


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)


def parser() -> argparse.ArgumentParser:
    """Each command's `action` names its function as module:function, so that only that module need be loaded."""
    top = _Parser(
        prog="notch",
        description="Fracture assessments of notched parts, written as readable text.",
        epilog="With no command, notch opens a REPL, or runs the text that is piped in. "
        "The exit status is 0, 1 where a check does not pass, or 2 after an error.",
    )
    top.add_argument("--version", action="version", version=f"notch {__version__}")
    top.set_defaults(action="repl:interact", format="table", set=[])
    commands = top.add_subparsers(title="commands", metavar="COMMAND")

    def command(name: str, action: str, help: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=help, description=help[0].upper() + help[1:] + ".")
        added.set_defaults(action=action)
        return added

    run = command("run", "scripts:run", "run scripts")
    run.add_argument("files", nargs="+", metavar="FILE", help="a script, or - for standard input")
    evaluate = command("eval", "scripts:evaluate", "run the text given")
    evaluate.add_argument("text", metavar="TEXT", nargs="+", help="statements, parted by ;")
    check = command("check", "scripts:check", "find every syntax, name, unit and range error, with nothing solved")
    check.add_argument("files", nargs="+", metavar="FILE")
    plan = command("plan", "scripts:plan", "show a script's steps and the field solves that they share")
    plan.add_argument("file", metavar="FILE")
    help = "run again whenever a script, or a file that it reads, changes"
    run.add_argument(
        "--watch", dest="action", action="store_const", const="watch:watch", default="scripts:run", help=help
    )

    fmt = command("fmt", "versioning:fmt", "lay scripts out in the one canonical way, with their comments kept")
    fmt.add_argument("files", nargs="+", metavar="FILE", help="a script, or - to filter standard input")
    fmt.add_argument("--check", action="store_true", help="change nothing; end with status 1 if a file would change")
    verify = command("verify", "versioning:verify", "hold each script's results against those stored in FILE.results")
    verify.add_argument("files", nargs="+", metavar="FILE", help="a script, or a folder of scripts that have results")
    verify.add_argument("--update", action="store_true", help="store the results of this run")
    diff = command("diff", "versioning:diff", "say which inputs changed, and what that did to each result")
    diff.add_argument("old", metavar="OLD", help="a file, REV:FILE in git, or a REV of NEW")
    diff.add_argument("new", metavar="NEW", nargs="?", help="likewise; with none, OLD is compared with its last commit")

    report = command("report", "report:report", "write one self-contained HTML page that a checker can sign")
    report.add_argument("file", metavar="FILE")
    report.add_argument("-o", "--output", metavar="OUT.html", help="the page (default: beside the script)")
    about = command("help", "learning:help", "explain any name of the language or the library")
    about.add_argument("name", nargs="?", metavar="NAME")
    new = command("new", "learning:new", "write a starter script into the working folder")
    new.add_argument("example", nargs="?", metavar="EXAMPLE", help="the example to start from")
    command("lsp", "lsp:serve", "run the language server, for an editor, on standard input and output")

    for one in (run, evaluate, check, plan):
        one.add_argument("--format", choices=FORMATS, default="table", help="how results are printed (default: table)")
    for one in (run, evaluate, check, plan, report):
        help = "give a `let` another value"
        one.add_argument("--set", action="append", default=[], type=_assignment, metavar="NAME=VALUE", help=help)
    for one in (top, run, evaluate, check, plan, report):
        help = "let scripts write below this folder too"
        # argparse gives a command a list of its own, which would replace one of the same name.
        name = "allow_write_before" if one is top else "allow_write"
        one.add_argument("--allow-write", dest=name, action="append", default=[], metavar="FOLDER", help=help)
    # These may stand before the command too, so a command's own default must not overwrite them.
    for one in (top, run, evaluate, report):
        help = "how many processes work on the rows (default: all cores, where that pays)"
        one.add_argument("--jobs", type=_count, default=argparse.SUPPRESS, metavar="N", help=help)
        help = "work on the rows on the Dask cluster at this address"
        one.add_argument("--scheduler", default=argparse.SUPPRESS, metavar="ADDRESS", help=help)
    top.set_defaults(allow_write=[], jobs=None, scheduler=None)
    return top
