"""YAML with a limit on nested brackets, since PyYAML's time grows with the square of their depth."""

from typing import Any

import yaml
from yaml.scanner import Scanner

_DEEPEST = 64


class _Shallow(Scanner):
    def fetch_flow_collection_start(self, token: Any) -> None:
        if self.flow_level >= _DEEPEST:
            raise RecursionError
        super().fetch_flow_collection_start(token)


class ValueLoader(_Shallow, yaml.SafeLoader):
    """Plain values, as `yaml.safe_load` gives."""


class TextLoader(_Shallow, yaml.BaseLoader):
    """Leaves every scalar as text."""
