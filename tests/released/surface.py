"""What a release offers besides its routes: Python names, commands, settings and codes.

At a release, save `python tests/released/surface.py` as surface.json in a folder named for the version,
beside a copy of docs/openapi.json. Never edit those files afterwards.
"""

import ast
import importlib
import inspect
import json
import pkgutil
from pathlib import Path

import typer
from pydantic import BaseModel

import api.cli
import schemas
import solvers
from workers.settings import Settings

ROOT = Path(schemas.__file__).parents[1]
PUBLIC_SCHEMAS = ["actuator", "datasets", "jobs", "journal", "nrro", "spindle", "thrust", "tolerance"]
PUBLIC_SOLVERS = ["actuator", "journal", "nrro", "spindle", "thrust", "tolerance"]


def public_modules():
    for package, public in ((schemas, PUBLIC_SCHEMAS), (solvers, PUBLIC_SOLVERS)):
        yield package
        for module in pkgutil.iter_modules(package.__path__):
            if module.name in public:
                yield importlib.import_module(f"{package.__name__}.{module.name}")


def arguments_of(offered):
    """How each argument is passed, and whether it must be."""
    if isinstance(offered, type) and issubclass(offered, BaseModel):
        fields = offered.model_fields.items()
        return {name: {"position": None, "required": field.is_required()} for name, field in fields}
    if not inspect.isfunction(offered.__init__ if isinstance(offered, type) else offered):
        return {}
    return {
        name: {
            "position": None if parameter.kind is parameter.KEYWORD_ONLY else position,
            "required": parameter.default is parameter.empty,
        }
        for position, (name, parameter) in enumerate(inspect.signature(offered).parameters.items())
    }


def python_names():
    return {
        f"{module.__name__}.{name}": arguments_of(getattr(module, name))
        for module in public_modules()
        for name in getattr(module, "__all__", [])
    }


def flags_of(command):
    arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    flags = {
        f"argument {position}": {"position": position, "required": argument.required}
        for position, argument in enumerate(arguments)
    }
    for option in command.params:
        if option.param_type_name == "option":
            for flag in (*option.opts, *option.secondary_opts):
                flags[flag] = {"position": None, "required": option.required}
    return flags


def commands():
    top = typer.main.get_command(api.cli.build_app() if hasattr(api.cli, "build_app") else api.cli.app)
    return {"hddmech": flags_of(top)} | {name: flags_of(command) for name, command in top.commands.items()}


def codes():
    """Every error and warning code that the source spells out."""
    packages = ("api", "workers", "solvers", "schemas")
    files = (file for package in packages for file in (ROOT / package).rglob("*.py"))
    return {
        node.value.value
        for file in files
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.keyword) and node.arg == "code" and isinstance(node.value, ast.Constant)
    }


def surface():
    return {
        "python": python_names(),
        "commands": commands(),
        "settings": sorted(Settings.model_fields),
        "codes": sorted(codes()),
    }


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
