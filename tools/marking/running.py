"""Run a student's code and then the hidden tests, in a kernel of its own. This is not a sandbox."""

import contextlib
import logging
import subprocess
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook
from nbgrader import utils
from nbgrader.preprocessors import Execute

from kernels import with_tools
from riskbook.cli._execute import _COLOUR_CODES, _QUICK_START, _kernel_env, _own_kernel
from riskbook.cli._socket_folder import folder_for_sockets

_SETUP_SECONDS = 600  # For the cells that the handout gives, which a slow machine must not fail.
_MOST_BYTES = 2 * 1024**3
_LONGEST_MESSAGE = 1000
_PLAIN_EXIT = "from sys import exit, exit as quit"  # A stray `exit()` then ends its cell, not the kernel.


@dataclass(frozen=True)
class Question:
    marks: float
    out_of: float
    feedback: str


def run(master: NotebookNode, code: list[tuple[str, str]], seconds: int) -> tuple[list[Question], list[str]]:
    """Return the result of each question, and notes on what went wrong in the run.

    The data, the tests and the marks come from `master`, so changing or deleting them in a submission
    makes no difference.
    """
    locked = [cell for cell in master.cells if cell.cell_type == "code" and utils.is_locked(cell)]
    data = {cell.metadata.nbgrader.grade_id: cell for cell in locked if not utils.is_grade(cell)}
    graded = {cell.metadata.nbgrader.grade_id: cell for cell in locked if utils.is_grade(cell)}

    # First the data, then the student's cells, then the hidden tests. The student's cells include the
    # visible checks, which earn nothing, but whose variables an answer may use.
    given = [new_code_cell(cell.source, metadata={"given": True}) for cell in data.values()]
    own = [new_code_cell(text, metadata={"check": name in graded}) for name, text in code if name not in data]
    tests = [
        new_code_cell(cell.source.partition("### BEGIN HIDDEN TESTS")[2], metadata=cell.metadata)
        for cell in graded.values()
    ]
    notes = _execute([*given, *own, *tests], seconds)
    # A failure in the given cells is not the student's fault, so it must not give a 0.
    if broken := [cell for cell in given if _error(cell)]:
        raise RuntimeError(f"the cell with the data raised {_error(broken[0])}. Check the installation.")
    if any(_error(cell) == "CellTimeoutError" for cell in [*own, *tests]):
        notes.append(f"A cell was stopped at the limit of {seconds} s.")
    # The first error may explain the rest, as a syntax error does. An unanswered question explains nothing.
    answers = [cell for cell in own if not cell.metadata.check]
    failed = [cell for cell in answers if _error(cell) not in ("", "NotImplementedError")]
    if failed:
        first_line = failed[0].source.strip().partition("\n")[0][:60]
        notes.append(f"The cell that starts `{first_line}` failed. {_feedback(failed[0])}")
    return [_question(cell) for cell in tests], notes


class _Client(Execute):  # type: ignore[misc]
    """nbgrader's way of running a notebook, which interrupts a cell that takes too long."""

    def output(self, outs: list[Any], msg: dict[str, Any], display_id: str, cell_index: int) -> Any:
        # Keep only errors. A loop could print without end, and nbgrader would give 0 for a mere warning.
        if msg["msg_type"] == "error":
            return super().output(outs, msg, display_id, cell_index)
        return None

    def on_cell_executed(self, **event: Any) -> None:
        super().on_cell_executed(**event)
        event["cell"].metadata["finished"] = True


def _execute(cells: list[NotebookNode], seconds: int) -> list[str]:
    """Run the cells in an empty folder. Return a note if the kernel did not get to the end."""
    sockets = folder_for_sockets()
    with tempfile.TemporaryDirectory(prefix="riskbook-", dir=sockets, ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch, "work")
        folder.mkdir()
        client = _Client(
            kernel_name="python3",
            log=logging.Logger(__name__, logging.CRITICAL),  # What it would log is in the notes.
            timeout_func=lambda cell: _SETUP_SECONDS if cell.metadata.get("given") else seconds,
            iopub_timeout=20,  # How long an interrupted cell may take to stop.
            startup_timeout=_SETUP_SECONDS,
            shutdown_kernel="immediate",
            extra_arguments=[f"--IPKernelApp.exec_lines={line}" for line in (_QUICK_START, _PLAIN_EXIT)],
        )
        client.nb = new_notebook()
        client.nb.cells = cells
        client.km = _own_kernel(Path(scratch) if sockets else None)
        client.resources = {"metadata": {"path": str(folder)}}
        env = _kernel_env(scratch, with_tools())

        done = threading.Event()
        threading.Thread(target=_watch_memory, args=(client.km, done), daemon=True).start()
        try:
            client.execute(env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, cleanup_kc=True)
        except (TimeoutError, RuntimeError):
            return ["Python crashed, took over 2 GB, or could not be interrupted."]
        finally:
            done.set()
    return []


def _watch_memory(kernel: Any, done: threading.Event) -> None:
    """End a kernel that fills the memory, as an endless loop that adds to a list soon does."""
    while not done.wait(0.2):
        if pid := getattr(kernel.provisioner, "pid", None):
            with contextlib.suppress(psutil.Error):
                launched = psutil.Process(pid)
                for process in [launched, *launched.children(recursive=True)]:
                    if process.memory_info().rss > _MOST_BYTES:
                        process.kill()


def _question(test: NotebookNode) -> Question:
    marks, out_of = utils.determine_grade(test)
    # nbgrader gives full marks to a test without an error, even if it never ran.
    if not test.metadata.get("finished"):
        return Question(0, out_of, "The notebook stopped before this test was done.")
    return Question(marks, out_of, _feedback(test))


def _error(cell: NotebookNode) -> str:
    """Return the name of a cell's error. After a timeout, nbgrader adds that as the last one."""
    return str(cell.outputs[-1].ename) if cell.outputs else ""


def _feedback(cell: NotebookNode) -> str:
    if not cell.outputs:
        return "Right."
    name, message = _error(cell), _COLOUR_CODES.sub("", cell.outputs[-1].evalue)[:_LONGEST_MESSAGE]
    if name == "NotImplementedError":
        return "Not answered, or it calls a function that still raises NotImplementedError."
    if name == "CellTimeoutError":
        return "It ran out of time. Look for a loop that never ends."
    if name == "AssertionError" and message:
        return message
    return f"Your code raised {name}: {message}"
