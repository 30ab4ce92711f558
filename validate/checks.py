"""What a study finds."""
from __future__ import annotations

from dataclasses import dataclass, field

from report.page import Block, number_text


@dataclass
class Check:
    what: str
    measured: str
    required: str
    passed: bool


@dataclass
class Findings:
    checks: list[Check] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)

    def within_share(self, what: str, value: float, published: float, share: float) -> None:
        self.checks.append(Check(
            what, f"{value:.6g} ({100 * (value / published - 1):+.2f} %)",
            f"{published:.6g} ± {100 * share:g} %", bool(abs(value / published - 1) <= share)))

    def within(self, what: str, value: float, published: float, tolerance: float) -> None:
        required = f"{published:g} ± {tolerance:g}" if tolerance else f"{published:g}"
        self.checks.append(Check(what, f"{value:.6g}", required,
                                 bool(abs(value - published) <= tolerance)))

    def at_most(self, what: str, value: float, limit: float) -> None:
        self.checks.append(Check(what, number_text(value), f"at most {limit:g}",
                                 bool(value <= limit)))
