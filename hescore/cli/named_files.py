"""Read the profile or prices at a path that a setting names, with the options typed after it."""

import argparse
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Self

from hescore.cli.output import warn
from hescore.errors import InputError
from hescore.io.library.stored import Dataset
from hescore.io.options import OPTION_KEYS, ReadOptions
from hescore.simulation.settings import Sources
from hescore.support.notes import Routine

_OPTION = r"--([a-z][a-z-]*)"


class NamedFile(NamedTuple):
    """A setting such as “pv.csv --scale 38”: its path, and its options by key."""

    path: Path
    keys: dict[str, str]

    @classmethod
    def of(cls, text: str) -> Self:
        """Split a setting. A value runs to the next option, so it needs no quotes of its own."""
        path, *pairs = re.split(rf"\s+{_OPTION}=?", _unquoted(text))
        if path.startswith(("~/", "~\\")):  # the shell leaves this alone inside quotes
            path = str(Path.home() / path[2:])
        if not Path(path).exists():  # the dashes may be a part of the file's name
            path, pairs = text, []
        return cls(Path(path), dict(zip(pairs[::2], map(_unquoted, pairs[1::2]), strict=True)))

    def read(self, kind: str, usual_zone: str, *, explains: bool) -> Dataset:
        """Read the file, and print what was assumed. ``explains`` adds where options are typed."""
        from hescore.io.loaders import dataset_of, load_dataset

        if unknown := [f"--{key}" for key in self.keys if key not in OPTION_KEYS[kind]]:
            known = ", ".join(f"--{key}" for key in OPTION_KEYS[kind])
            raise InputError(f"{unknown[0]} cannot be used with “{self.path}”. It takes {known}.")
        options = ReadOptions.from_keys(self.keys)
        if kind != "profile":  # a profile follows the signal's clock when it is used
            options = replace(options, usual_zone=usual_zone)
        try:
            dataset = dataset_of(load_dataset(kind, [self.path], options))
        except InputError as error:
            raise InputError(*error.problems, *self.where_to_type(error.problems)) from None
        assumed = [f"{dataset.name}: {n}" for n in dataset.notes if not isinstance(n, Routine)]
        for words in assumed + (self.where_to_type(assumed) if explains and not self.keys else []):
            warn(words)
        return dataset

    def where_to_type(self, messages: Iterable[str]) -> list[str]:
        """Say where the first option that the messages name has to be typed, if they name any."""
        if not (found := re.search(_OPTION, " ".join(messages))):
            return []
        typed = "".join(f" --{key} {value}" for key, value in self.keys.items() if key != found[1])
        example = f"{self.path}{typed} {found[0]} …"
        return [f'Put options for this file after its path, in quotes: "{example}".']


def _unquoted(text: str) -> str:
    return re.sub(r"""^(["'])(.*)\1$""", r"\2", text.strip())


def named_files(options: argparse.Namespace) -> list[NamedFile]:
    """Return the files that a command was given as profiles and prices."""
    texts = (getattr(options, p.key, None) for p in Sources.parameters() if p.key != "dataset")
    return [file for file in map(NamedFile.of, filter(None, texts)) if file.path.exists()]
