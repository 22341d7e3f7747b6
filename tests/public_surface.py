"""The public surface as a flat list of facts. Run it under a release to record that release."""

import contextlib
import dataclasses
import inspect
import io
import json
from importlib import import_module

from bayescr.cli.main import cli, main

MODULES = ("", ".priors", ".distributions", ".datasets", ".tracks")
COMMANDS = (
    "classical vancouver",
    "fit vancouver --model ztps --engine exact",
    "compare grizzly-1996 --models ztp,ztnb",
    "compare porto-alegre",
    "compare niigata-hares",
    "classical simulated-register --formula visits~sex --by sex",
    "study --population ztp(mu=1) --size 100 --replicates 10 --workers 1",
    "study --population hypergeometric(marked=9,caught=9) --size 30",
    "check --replicates 10",
    "plan 100",
    "models",
    "datasets",
)


def _arguments(path, function):
    """Position matters for an argument that can be passed by it; and a default must stay."""
    for at, (name, each) in enumerate(inspect.signature(function).parameters.items()):
        if name.startswith("_") or name == "self":
            continue
        yield f"{path}({name})"
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{path}({name} at {at})"
        if isinstance(each.default, str | int | float | None):
            yield f"{path}({name}={each.default!r})"


def _python():
    for module in (import_module(f"bayescr{name}") for name in MODULES):
        for name in module.__all__:
            path, value = f"{module.__name__}.{name}", getattr(module, name)
            yield path
            if inspect.isclass(value) and issubclass(value, Exception):
                yield from (f"{path} is a {base.__name__}" for base in value.__mro__)
            elif callable(value):
                yield from _arguments(path, value)
            if inspect.isclass(value):
                fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
                for member in {*dir(value), *(each.name for each in fields)}:
                    if not member.startswith("_"):
                        yield f"{path}.{member}"
                        if inspect.isfunction(found := getattr(value, member, None)):
                            yield from _arguments(f"{path}.{member}", found)


def _flags():
    for name, command in cli.commands.items():
        for parameter in command.params:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield f"bayescr {name} {flag}"
                for choice in getattr(parameter.type, "choices", ()):
                    yield f"bayescr {name} {flag} {choice}"


def _keys(path, value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            if key in ("method", "model", "estimator", "name") and isinstance(item, str):
                yield f"{path}.{key} = {item}"
            yield from _keys(f"{path}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from _keys(path, item)


def _json():
    for command in COMMANDS:
        printed = io.StringIO()
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(io.StringIO()):
            main([*command.split(), "--json"])
        yield from _keys(f"{command}: ", json.loads(printed.getvalue()))


def facts():
    return sorted({*_python(), *_flags(), *_json()})


if __name__ == "__main__":
    print("\n".join(facts()))
