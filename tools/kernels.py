"""What the tools add to the environment of a kernel that they start."""

import os
from pathlib import Path


def with_tools() -> dict[str, str]:
    """Return the variable that lets a kernel import from this folder, before any that the user has named."""
    folders = [str(Path(__file__).resolve().parent), os.environ.get("PYTHONPATH")]
    return {"PYTHONPATH": os.pathsep.join(filter(None, folders))}
