"""A run folder's place on S3: its address, its settings, and riding out throttling and outages."""

import configparser
import logging
import os
import random
import re
import time
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar
from urllib.parse import parse_qsl

from pyarrow import fs

from conf import InputError

log = logging.getLogger("greentpp")
T = TypeVar("T")
PATIENCE, LONGEST_PAUSE = 600.0, 15.0
"""Seconds for which one failing request is tried again, and between two tries."""
_BUSY = re.compile(
    r"AWS Error .*(SLOW_DOWN|SERVICE_UNAVAILABLE|INTERNAL_FAILURE|THROTTLING|REQUEST_TIMEOUT|HTTP status (5\d\d|429))"
)
_AWAY = re.compile(r"AWS Error .*(NETWORK_CONNECTION|curlCode)")
_FORMS = {
    "endpoint_override": r"(https?://)?([\w.-]+|\[[\da-fA-F:]+\])(:\d{1,5})?(/[\w./-]*)?",
    "region": r"[\w-]+",
    "scheme": r"https?",
}


class Bucket:
    """The region is always given, since looking it up would contact hosts that the user did not name.

    Pickled, it keeps the region and the endpoint but no keys: each process reads its own.
    """

    def __init__(self, location: str) -> None:
        root, _, query = location.removeprefix("s3://").partition("?")
        self.root, given = root.rstrip("/"), dict(parse_qsl(query, keep_blank_values=True))
        bucket, *folders = self.root.split("/")
        if "@" in bucket:
            raise InputError("An S3 address must not hold keys. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.")
        if not re.fullmatch(r"\w[\w.-]*", bucket, re.ASCII) or {"", ".", ".."} & set(folders) or given.keys() - _FORMS:
            raise InputError(f"{location} must read s3://bucket/folder, with at most ?endpoint_override=...&region=...")
        setting, profile = os.environ.get, _profile()
        region = setting("AWS_REGION") or setting("AWS_DEFAULT_REGION") or profile.get("region") or "us-east-1"
        endpoint = setting("AWS_ENDPOINT_URL_S3") or setting("AWS_ENDPOINT_URL") or profile.get("endpoint_url")
        self.options = {"region": region} | ({"endpoint_override": endpoint} if endpoint else {}) | given
        for name, value in self.options.items():
            if not re.fullmatch(_FORMS[name], value):
                example = {"region": "eu-west-1", "scheme": "http or https"}.get(name, "HOST:9000")
                raise InputError(f"{location}: the {name} {value!r} is malformed. Write it as {example}.")
        self.patience, self._has_answered, self._last_note = PATIENCE, False, -PATIENCE

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "files"}

    @cached_property
    def files(self) -> Any:
        names = {"access_key": "ACCESS_KEY_ID", "secret_key": "SECRET_ACCESS_KEY", "session_token": "SESSION_TOKEN"}
        keys = {option: os.environ.get(f"AWS_{name}") for option, name in names.items()}
        return fs.S3FileSystem(**self.options, **(keys if keys["access_key"] and keys["secret_key"] else {}))

    def retrying(self, action: Callable[[], T]) -> T:
        """An endpoint that has never answered is not waited for: it is more likely mistyped."""
        started, pause = time.monotonic(), 0.5
        while True:
            try:
                answer = action()
            except Exception as error:  # DuckDB wraps Arrow's errors in its own.
                if not (_BUSY.search(str(error)) or (self._has_answered and _AWAY.search(str(error)))):
                    raise
                if time.monotonic() - started >= self.patience:
                    self.patience = 0
                    raise OSError(f"S3 is busy or away: {error}") from error
                if time.monotonic() - self._last_note > 60:
                    self._last_note = time.monotonic()
                    log.warning("S3 is busy or away. Trying again for up to %.0f minutes.", self.patience / 60)
                time.sleep(pause * random.uniform(0.5, 1))
                pause = min(2 * pause, LONGEST_PAUSE)
            else:
                self._has_answered = True
                return answer


def _profile() -> dict[str, str]:
    """The settings of AWS_PROFILE, or of the default profile."""
    name = os.environ.get("AWS_PROFILE") or os.environ.get("AWS_DEFAULT_PROFILE") or "default"
    config = configparser.RawConfigParser(strict=False)
    path = os.path.expanduser(os.environ.get("AWS_CONFIG_FILE") or "~/.aws/config")  # noqa: PTH111 (no home is no error)
    try:
        config.read(path, "utf-8")
    except (configparser.Error, UnicodeError):
        raise InputError(f"{path} is not an AWS config file. Mend it, or set AWS_CONFIG_FILE.") from None
    return next((dict(config[section]) for section in (f"profile {name}", name) if section in config), {})
