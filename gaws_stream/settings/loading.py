"""Reading the settings from their three sources."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsConfigDict, SettingsError

from gaws_stream.errors import InputError
from gaws_stream.settings.messages import describe, unknown
from gaws_stream.settings.model import Settings
from gaws_stream.settings.shallow_yaml import ValueLoader

PREFIX = "GAWS_"

# Kubernetes gives every pod such variables for each Service whose name starts with `gaws`.
_SERVICE_LINK = re.compile(r"_(SERVICE_HOST|SERVICE_PORT(_\w+)?|PORT_\d+_(TCP|UDP|SCTP)(_\w+)?)$")
_SERVICE_URL = re.compile(r"(tcp|udp|sctp)://")


class _Environment(BaseSettings, Settings):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True)


def load_settings(config: Path | None = None, *, for_file: bool = False, **flags: Any) -> Settings:
    return validate(gather(config, **flags), for_file=for_file)


def gather(config: Path | None = None, **flags: Any) -> dict[str, Any]:
    """The values as they were written: the file's, then the environment's, then the flags that are not None."""
    given = {name: str(flag) if isinstance(flag, Path) else flag for name, flag in flags.items() if flag is not None}
    path = config or os.environ.get(PREFIX + "CONFIG")
    return {**(_read_file(Path(path)) if path else {}), **_read_environment(), **given}


def validate(values: Mapping[str, Any], *, for_file: bool = False) -> Settings:
    """`for_file` says that a step or window that is not given will be inferred, so its default does not count."""
    try:
        return Settings.model_validate(values, context={"for_file": for_file})
    except ValidationError as error:
        raise InputError(describe(error, Settings)) from None
    except RecursionError:
        raise InputError("a setting's value is nested too deeply") from None


def _read_file(path: Path) -> dict[str, Any]:
    try:
        values = yaml.load(path.read_bytes(), ValueLoader)
    except OSError as error:
        raise InputError(f"cannot read the settings in {path}: {error.strerror}") from None
    except yaml.MarkedYAMLError as error:
        # The error's own text quotes the line, which may hold a password.
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{path}, line {line}: not valid YAML: {error.problem}") from None
    except yaml.YAMLError:
        raise InputError(f"{path} is not YAML text in UTF-8 or UTF-16") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path} holds a date or a number that cannot be: {error}") from None
    except (LookupError, AttributeError, TypeError):
        raise InputError(f"{path} holds a value that does not fit its tag, such as !!int or !!bool") from None
    if not isinstance(values, dict | None):
        raise InputError(f"{path} must hold settings as lines of `name: value`")
    return values or {}


def _read_environment() -> dict[str, Any]:
    known = {PREFIX + name.upper() for name in (*Settings.model_fields, "config")}
    links = set()
    for name, value in os.environ.items():
        if _SERVICE_LINK.search(name) or (name.endswith("_PORT") and _SERVICE_URL.match(value)):
            links.add(name.removeprefix(PREFIX).lower())
        elif name.startswith(PREFIX) and name not in known:
            raise InputError(unknown(name, known))
    try:
        return {name: value for name, value in EnvSettingsSource(_Environment)().items() if name not in links}
    except SettingsError as error:
        raise InputError(f"{error}: a list or a map in a variable is written as JSON") from None
    except RecursionError:
        raise InputError(f"the JSON in a {PREFIX} variable is nested too deeply") from None
