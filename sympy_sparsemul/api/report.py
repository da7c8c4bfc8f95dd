"""What ``explain`` returns."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape


@dataclass(frozen=True, repr=False)
class Report:
    """How a product would be computed."""

    method: str
    ring: str
    path: str
    estimated_terms: int
    error_bound: float
    why: str

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("method", self.method),
            ("ring", self.ring),
            ("path", self.path),
            ("estimated terms", f"{self.estimated_terms:,}"),
            ("error bound", f"{self.error_bound:.2g}" if self.error_bound else "0 (deterministic)"),
            ("why", self.why),
        ]

    def __repr__(self) -> str:
        return "\n".join(f"{name:16} {value}" for name, value in self._rows())

    def _repr_html_(self) -> str:
        row = '<tr><th style="text-align:left">{}</th><td style="text-align:left">{}</td></tr>'
        rows = "".join(row.format(name, escape(value)) for name, value in self._rows())
        return f"<table>{rows}</table>"
