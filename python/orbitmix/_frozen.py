"""What is kept of a result's outcome when it is pickled: each of its formats but the page."""

from typing import NoReturn

from . import _native
from .design import Design
from .errors import InputError


class FrozenOutcome:
    def __init__(self, outcome: _native.Outcome) -> None:
        self._texts = {is_full: outcome.to_text(is_full) for is_full in (False, True)}
        self._json, self._csv = outcome.to_json(), outcome.to_csv()
        self._json_table, self._html_fragment = outcome.to_json_table(), outcome.to_html_fragment()
        native = outcome.design()
        self._design = Design._around(native) if native else None

    def to_text(self, is_full: bool) -> str:
        return self._texts[bool(is_full)]

    def to_json(self) -> str:
        return self._json

    def to_csv(self) -> str:
        return self._csv

    def to_json_table(self) -> str:
        return self._json_table

    def to_html_fragment(self) -> str:
        return self._html_fragment

    def design(self) -> _native.Design | None:
        return self._design._native if self._design else None

    def _refuse(self, *_: object) -> NoReturn:
        raise InputError(
            "a result that has been pickled has no page and no calendar",
            "make those before pickling it, or simulate its design again",
        )

    to_html = save_html = to_calendar = _refuse
