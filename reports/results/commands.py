"""Commands that are shown for the user to type."""

import re
import shlex
import sys

_PLAIN_ON_WINDOWS = re.compile(r"[\w\\/:.+-]+")


def typed(*words: object) -> str:
    """Quoted for this system's shell. cmd.exe would take single quotes for part of a name."""
    texts = [str(word) for word in words]
    if sys.platform != "win32":
        return shlex.join(texts)
    return " ".join(text if _PLAIN_ON_WINDOWS.fullmatch(text) else f'"{text}"' for text in texts)
