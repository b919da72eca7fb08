"""The `quarkamp` command. Each command imports what it needs, so that --help is quick."""

from quarkamp.cli._app import main

__all__ = ["main"]
