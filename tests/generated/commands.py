"""docs/commands.md, from the typer application."""

from collections import Counter
from typing import Literal, get_args, get_origin

from typer.main import get_command

from gaws_stream.cli.main import build_app
from gaws_stream.cli.table_options import TableOptions
from tests.generated.markdown import page, table

INTRODUCTION = """\
`gaws COMMAND --help` prints the same. A flag overrides the [setting](settings.md) of its name.
The exit status is 0 when done, with or without anomalies, 2 for bad input or usage, and 1 for anything else."""
# A flag of so many commands is described once.
COMMON_FROM = 4


def commands_page():
    commands = dict(_leaves("gaws", get_command(build_app())))
    uses = Counter(_row(flag) for command in commands.values() for flag in _parameters(command, "option"))
    reading = [row for row in uses if _name(row) in TableOptions.__dataclass_fields__ and uses[row] > 1]
    common = [row for row in uses if uses[row] >= COMMON_FROM and row not in reading]
    common.sort()
    own = {name: _own_rows(command, common, reading) for name, command in commands.items()}
    overview = [
        (
            _usage(name, command, bool(own[name])),
            _purpose(command, bool(own[name])),
            _shared_flags(command, common, reading),
        )
        for name, command in commands.items()
    ]
    return page(
        "Commands",
        INTRODUCTION,
        table(["Command", "What it does", "[Common flags](#common-flags)"], overview),
        *(f"## {name}\n\n{table(['Argument', 'Meaning'], rows)}" for name, rows in own.items() if rows),
        "## Common flags",
        table(["Flag", "Meaning"], common),
        "## Flags for reading a file",
        table(["Flag", "Meaning"], reading),
    )


def _leaves(name, command):
    if not hasattr(command, "commands"):
        yield name, command
        return
    for word, inner in sorted(command.commands.items()):
        if not inner.hidden:
            yield from _leaves(f"{name} {word}", inner)


def _usage(name, command, linked):
    usage = f"`{' '.join([name, *map(_placeholder, _parameters(command, 'argument'))])}`"
    return f"[{usage}](#{name.replace(' ', '-')})" if linked else usage


def _purpose(command, has_section):
    arguments = [] if has_section else _parameters(command, "argument")
    return " ".join([command.help, *(f"`{_placeholder(one)}`: {one.help}" for one in arguments if one.help)])


def _flag_rows(command):
    return [_row(flag) for flag in _parameters(command, "option")]


def _reads(command, reading):
    return set(reading) <= set(_flag_rows(command))


def _own_rows(command, common, reading):
    """Empty for a command without flags of its own, which the overview describes whole."""
    shared = common + reading if _reads(command, reading) else common
    flags = [row for row in _flag_rows(command) if row not in shared]
    return (
        flags and [(f"`{_placeholder(one)}`", one.help) for one in _parameters(command, "argument") if one.help] + flags
    )


def _shared_flags(command, common, reading):
    flags = [f"`--{_name(row).replace('_', '-')}`" for row in common if row in _flag_rows(command)]
    return ", ".join(flags + ["[those for a file](#flags-for-reading-a-file)"] * _reads(command, reading))


def _parameters(command, kind):
    return [parameter for parameter in command.params if parameter.param_type_name == kind and not parameter.hidden]


def _placeholder(parameter):
    if parameter.metavar:
        return parameter.metavar
    kind = parameter.type_descriptor.annotation
    if get_origin(kind) is Literal:
        return "|".join(get_args(kind))
    return {int: "N", float: "NUMBER"}.get(kind, parameter.name.upper())


def _row(flag):
    spelt = ", ".join(flag.opts) + "".join(f" / {other}" for other in flag.secondary_opts)
    default = "" if flag.is_flag or flag.default is None else f" By default `{flag.default}`."
    return f"`{spelt}`" if flag.is_flag else f"`{spelt} {_placeholder(flag)}`", (flag.help or "") + default


def _name(row):
    return row[0].strip("`-").split()[0].rstrip(",").replace("-", "_")
