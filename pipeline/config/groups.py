"""Config groups, composed by Hydra from the user's folder and the shipped one.

Hydra reads them through `_VettedSource` and never resolves or instantiates anything, so a config cannot
read the environment or run code. Hydra's global state is left alone: the caller may be using it.
"""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_search_path_impl import ConfigSearchPathImpl
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra._internal.sources_registry import SourcesRegistry
from hydra.errors import HydraException
from hydra.plugins.config_source import ConfigResult
from hydra.types import RunMode
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

import conf
from conf import InputError
from conf.errors import shown, suggestion
from conf.keys import GROUPS
from pipeline.config.safe_yaml import read_yaml

SHIPPED = Path(conf.__file__).parent


def _files(folder: Path, group: str) -> dict[str, Path]:
    found = sorted((folder / group).glob("*.*"), reverse=True)
    return {path.stem: path for path in found if path.suffix.lower() in (".yaml", ".yml")}


def flattened(tree: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in tree.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def merged(old: Any, new: Any) -> Any:
    """`new` in the place of `old`, but two mappings are merged key by key."""
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        return {**old, **{key: merged(old.get(key), value) for key, value in new.items()}}
    return new


def _study_entries(data: dict[str, Any], path: Path) -> dict[str, str]:
    """A study as key -> JSON of (file, is an axis, value): one key then replaces another whole."""
    sweeper = dict(flattened({"hydra": data.pop("hydra", None) or {}}))
    sweeper.pop("hydra.mode", None)
    for key in sweeper:
        if not key.startswith("hydra.sweeper.params."):
            raise InputError(f"{path}: {key} is not allowed. Of Hydra's own keys a study may set hydra.sweeper.params.")
    axes = data.pop("axes", None) or {}
    if not isinstance(axes, Mapping):
        raise InputError(f"{path}: axes must hold lines such as policy.cap: 1200,1400, not {shown(axes)}.")
    swept = [*flattened(axes), *((key.removeprefix("hydra.sweeper.params."), v) for key, v in sweeper.items())]
    entries = {}
    for is_axis, pairs in ((False, list(flattened(data))), (True, swept)):
        for key, value in pairs:
            if key in entries:
                raise InputError(f"{path}: {key} is set twice. Keep one.")
            entries[key] = json.dumps([str(path), is_axis, value])
    return entries


class _VettedSource(FileConfigSource):
    @staticmethod
    def scheme() -> str:
        return "greentpp"

    def __init__(self, provider: str, path: str) -> None:
        super().__init__(provider, path)
        self.folder = Path(bytes.fromhex(self.path).decode(errors="surrogateescape"))

    def available(self) -> bool:
        return True

    def is_group(self, config_path: str) -> bool:
        return False

    def is_config(self, config_path: str) -> bool:
        group, _, option = config_path.partition("/")
        return group in GROUPS and option in _files(self.folder, group)

    def load_config(self, config_path: str) -> ConfigResult:
        group, _, option = config_path.partition("/")
        path = _files(self.folder, group)[option]
        data, parents = read_yaml(path), []
        defaults = data.pop("defaults", None) or []
        for entry in defaults if isinstance(defaults, list) else [defaults]:
            if isinstance(entry, dict) and group == "study":  # Hydra's `- override /fleet: freight`
                data |= {str(key).rpartition("/")[2].split(" ")[-1]: value for key, value in entry.items()}
            elif isinstance(entry, str) and entry.replace("-", "_").isidentifier() and entry != option:
                parents.append(entry)
            else:
                raise InputError(f"{path}: defaults must list other {group} files by name, not {shown(entry)}.")
        content: dict[str, Any] = _study_entries(data, path) if group == "study" else data
        if "_self_" not in parents:
            parents.append("_self_")
        config = OmegaConf.create({"defaults": parents, **content})
        return ConfigResult(self.provider, self.full_path(), config, header={"package": None})


class Groups:
    """The options of each group. One in the user's folder hides a shipped one of the same name."""

    def __init__(self, folder: Path | None = None) -> None:
        if folder is not None and not any((folder / group).is_dir() for group in GROUPS):
            raise InputError(f"--config-dir {folder} must be a folder with study/, fleet/, solver/ or cluster/ in it.")
        self.folders = [SHIPPED] if folder is None else [folder.absolute(), SHIPPED]
        self._composed: dict[tuple[str, str], dict[str, Any]] = {}

    def options(self, group: str) -> list[str]:
        return sorted({option for folder in self.folders for option in _files(folder, group)})

    def define(self, group: str, option: str, tree: dict[str, Any]) -> None:
        """Use this for an option, whatever the files say."""
        self._composed[group, option] = tree

    def compose(self, group: str, option: str) -> dict[str, Any]:
        """The option with its defaults list merged in. Callers must not change what they get."""
        if (group, option) not in self._composed:
            if option not in self.options(group):
                raise InputError(
                    f"{group}={option}: there is no such {group}. {suggestion(option, self.options(group))}"
                )
            try:
                config = self._loader().load_configuration(
                    f"{group}/{option}", [], RunMode.RUN, validate_sweep_overrides=False
                )
            except RecursionError:
                raise InputError(f"{group}={option}: its defaults lead back to itself. Break the circle.") from None
            except (HydraException, OmegaConfBaseException, ValueError) as error:
                if isinstance(error, InputError):
                    raise
                raise InputError(f"{group}={option}: {str(error).strip().splitlines()[0]}") from None
            tree: Any = OmegaConf.to_container(config, resolve=False)
            self._composed[group, option] = tree.get(group) or {}
        return self._composed[group, option]

    def _loader(self) -> ConfigLoaderImpl:
        from hydra.core.plugins import Plugins

        Plugins.instance()  # Registers Hydra's own sources and configs.
        SourcesRegistry.instance().register(_VettedSource)
        search = ConfigSearchPathImpl()
        search.append("hydra", "pkg://hydra.conf")
        for folder in self.folders:  # In hex, so that no character of a path is taken for Hydra's syntax.
            search.append("main", "greentpp://" + str(folder).encode(errors="surrogateescape").hex())
        search.append("schema", "structured://")
        return ConfigLoaderImpl(search)
