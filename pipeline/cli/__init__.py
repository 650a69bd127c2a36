"""The command line. Heavy libraries load inside the command that needs them."""

import io
import logging
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from conf import InputError, RunError
from pipeline.cli.arguments import parse

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
log = logging.getLogger("greentpp")


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        from analysis.output.text import printable

        label = f"{record.levelname.lower()}: " if record.levelno > logging.INFO else ""
        print(label + "\n".join(map(printable, record.getMessage().split("\n"))), file=sys.stderr, flush=True)


def main(words: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = parse(sys.argv[1:] if words is None else words)
    log.handlers, log.propagate = [_ToStandardError()], False
    log.setLevel(logging.INFO)
    if words is None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # As a scheduler ends a job.
    try:
        module, _, function = arguments.command.rpartition(".")
        status = getattr(import_module(module), function)(arguments)
        sys.stdout.flush()
    except InputError as error:
        log.error("%s", error)
        return BAD_INPUT
    except BrokenPipeError:  # As in `greentpp sql ... | head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (RunError, OSError, MemoryError) as error:
        log.error("%s", error or "out of memory")
        return FAILED
    except KeyboardInterrupt:
        return INTERRUPTED
    return int(status or 0)
