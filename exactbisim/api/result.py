"""What `certify` returns."""

import html
import os
from dataclasses import InitVar, dataclass, field
from functools import cached_property
from typing import Any

from exactbisim.api.check import load_bisimulation, record_of
from exactbisim.api.outcome import Outcome, Task
from exactbisim.api.reports.advice import PythonVoice, advice_for
from exactbisim.api.reports.report import headline, report_text
from exactbisim.api.reports.wording import statement_text, wrapped
from exactbisim.budget import Budget
from exactbisim.certificate.record import dumps
from exactbisim.errors import InputError
from exactbisim.files import write_atomically
from exactbisim.machine.base import Machine

Context = tuple[Task, Outcome]
LOOK_SECONDS = 20  # the longest that printing a result may take


@dataclass(frozen=True, repr=False)
class Result:
    """`verdict` is "separated", "connected", "unstable", "marginal" or "undecided". `print` gives the report."""

    verdict: str
    summary: dict[str, Any]
    certificate: dict[str, Any] | None = field(default=None)
    _context: InitVar[Context | None] = None  # only for the report, so no field: `asdict` gives what JSON can hold

    def __post_init__(self, _context: Context | None) -> None:
        object.__setattr__(self, "_context", _context)

    @cached_property
    def bisimulation(self) -> Machine | None:
        """The classes and their machine, when the verdict is "separated". The certificate is checked again."""
        return load_bisimulation(self) if self.certificate and self.verdict == "separated" else None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate, with the same bytes as the command's -o."""
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"path: expected the name of a file, not {type(path).__name__}")
        write_atomically(path, dumps(record_of(self)))

    @cached_property
    def _report(self) -> str:
        """The look for another sampling time waits until the report is first shown."""
        context: Context | None = vars(self).get("_context")
        if context is None:
            return f"{self._headline}\n{wrapped(statement_text(self.summary['message']))}"
        return report_text(*context, advice_for(*context, PythonVoice(), Budget(LOOK_SECONDS)))

    @property
    def _headline(self) -> str:
        return headline(self.verdict, self.summary["classes"])

    def __str__(self) -> str:
        return self._report

    def __repr__(self) -> str:
        return f"<Result {self._headline}>"

    def _repr_html_(self) -> str:
        head, _, body = str(self).partition("\n")
        # The class keeps MathJax away from the user's text.
        opening = '<div class="tex2jax_ignore mathjax_ignore">'
        return f'{opening}<b>{html.escape(head)}</b><pre style="white-space: pre-wrap">{html.escape(body)}</pre></div>'
