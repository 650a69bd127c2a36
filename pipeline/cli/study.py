"""The study that a command line describes."""

import argparse
import os
import re
from pathlib import Path

from pipeline.config.study import Study, read_study
from pipeline.inputs.files import Reading


def is_override(word: str) -> bool:
    looks_it = re.match(r"\+{0,2}[\w.@-]+\s*=|~[a-z_.]+(=|$)", word)
    return bool(looks_it) and not os.path.isfile(word)  # noqa: PTH113 (a name that is too long is no error)


def study_of(arguments: argparse.Namespace) -> tuple[Study, list[str]]:
    """The study, and the words that are overrides."""
    overrides = [word for word in arguments.words if is_override(word)]
    files = [Path(word) for word in dict.fromkeys(arguments.words) if word not in overrides]
    reading = Reading(arguments.distances, arguments.encoding, arguments.decimal)
    return read_study(files, overrides, arguments.config_dir, reading), overrides
