"""What can go wrong. A problem without a design is no error: its report's status is "infeasible"."""

from typing import Any


class Error(Exception):
    """A job could not be done. A file that cannot be written raises OSError instead."""


class InputError(Error, ValueError):
    """Bad input: what is wrong, how to put it right, and the file and line if it lies in one.

    The file of a problem that was built from keywords is "problem", and its text is that of `Problem.to_toml`.
    """

    def __init__(
        self, cause: str, fix: str, file: str | None = None, line: int | None = None, message: str | None = None
    ) -> None:
        super().__init__(cause, fix)
        self.cause, self.fix, self.file, self.line = cause, fix, file, line
        self._message = message or f"{cause}\n  = help: {fix}"

    def __str__(self) -> str:
        return self._message


class SolverError(Error, RuntimeError):
    """The solver failed on a valid problem."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a job. `result` is what it had found so far, or None if it had nothing to give."""

    def __init__(self, result: Any = None) -> None:
        super().__init__()
        self.result = result
