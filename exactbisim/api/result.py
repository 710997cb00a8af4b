"""What `certify` returns."""

import html
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from exactbisim.api.check import load_bisimulation
from exactbisim.api.report import headline, report_text
from exactbisim.machine.base import Machine


@dataclass(frozen=True, repr=False)
class Result:
    """`verdict` is "separated", "connected", "unstable", "marginal" or "undecided". `print` gives the report."""

    verdict: str
    summary: dict[str, Any]
    certificate: dict[str, Any] | None = field(default=None)

    @cached_property
    def bisimulation(self) -> Machine | None:
        """The classes and their machine, when the verdict is "separated". The certificate is checked again."""
        return load_bisimulation(self.certificate) if self.certificate and self.verdict == "separated" else None

    def __str__(self) -> str:
        return report_text(self.summary)

    def __repr__(self) -> str:
        return f"<Result {headline(self.summary)}>"

    def _repr_html_(self) -> str:
        head, _, body = str(self).partition("\n")
        # The class keeps MathJax away from the user's text.
        opening = '<div class="tex2jax_ignore mathjax_ignore">'
        return f'{opening}<b>{html.escape(head)}</b><pre style="white-space: pre-wrap">{html.escape(body)}</pre></div>'
