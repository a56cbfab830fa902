"""Run notebooks, several at a time, each in a fresh kernel of this interpreter."""

import os
import re
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellTimeoutError, DeadKernelError

from riskbook.cli._socket_folder import folder_for_sockets

_CELL_SECONDS = 600
_FEWEST_KERNELS, _MOST_KERNELS = 2, 8  # One for each core, within these: each takes its own memory.
# Showing a plotly figure imports jsonschema, which spends two seconds on this optional grammar for URLs.
_QUICK_START = "__import__('sys').modules.setdefault('rfc3987_syntax', None)"
_COLOUR_CODES = re.compile(r"\x1b\[[0-9;]*m")  # As in a traceback: "\x1b[31m" turns the text red.


@dataclass(frozen=True)
class Run:
    """A notebook with fresh outputs, and a message for everything that went wrong in it."""

    path: Path
    notebook: nbformat.NotebookNode
    errors: tuple[str, ...]


def execute(paths: Sequence[Path], env: Mapping[str, str]) -> Iterator[Run]:
    """Run the notebooks without changing their files. Each kernel gets `env` added to its environment."""
    cores = os.cpu_count() or 1
    pool = ThreadPoolExecutor(max_workers=min(max(_FEWEST_KERNELS, cores), _MOST_KERNELS))
    try:
        yield from pool.map(lambda path: _execute(path, env), paths)
    finally:
        pool.shutdown(cancel_futures=True)


def _execute(path: Path, env: Mapping[str, str]) -> Run:
    try:
        notebook = nbformat.read(path, as_version=4)
    except (OSError, ValueError, AttributeError, nbformat.ValidationError) as error:
        return Run(path, nbformat.NotebookNode(), (f"cannot be read as a notebook: {error}",))
    short_folder = folder_for_sockets()
    with tempfile.TemporaryDirectory(prefix="riskbook-", dir=short_folder) as scratch:
        client = NotebookClient(
            notebook,
            km=_own_kernel(Path(scratch) if short_folder else None),
            kernel_name="python3",
            timeout=_CELL_SECONDS,
            allow_errors=True,  # One wrong number should not hide the claims that follow it.
            record_timing=False,
            coalesce_streams=True,
            extra_arguments=[f"--IPKernelApp.exec_lines={_QUICK_START}"],
            resources={"metadata": {"path": str(path.parent)}},
        )
        try:
            client.execute(env=_kernel_env(scratch, env), stderr=subprocess.DEVNULL, cleanup_kc=True)
        except (CellTimeoutError, DeadKernelError, RuntimeError) as error:
            return Run(path, notebook, (f"did not finish: {error}",))
    return Run(path, notebook, tuple(_errors(notebook)))


def _kernel_env(scratch: str, added: Mapping[str, str]) -> dict[str, str]:
    """An empty IPython profile in `scratch` keeps the user's start-up scripts and history out of the run."""
    return {**os.environ, "IPYTHONDIR": scratch, "PLOTLY_RENDERER": "plotly_mimetype", **added}


def _own_kernel(sockets: Path | None) -> AsyncKernelManager:
    """With no folders to search, "python3" is this interpreter, whatever else the user has registered."""
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    if sockets:  # Kernels that start together can race for a TCP port.
        manager.transport = "ipc"
        manager.ip = str(sockets / "k")
    return manager


def _errors(notebook: nbformat.NotebookNode) -> Iterator[str]:
    for number, cell in enumerate(notebook.cells, start=1):
        for output in cell.get("outputs", []):
            if output.output_type == "error":
                yield _COLOUR_CODES.sub("", f"cell {number}: {output.ename}: {output.evalue}")
