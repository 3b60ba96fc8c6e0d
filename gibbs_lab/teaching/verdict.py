"""Whether to trust a run, in plain words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gibbs_lab.text import plain, rounded
from samplers import Exact, Run, Summary
from samplers.diagnostics.agreement import agrees_with
from samplers.diagnostics.summary import (
    ENOUGH_DRAWS,
    GOOD_ESS,
    GOOD_RHAT,
    ROUGH_ESS,
    ROUGH_RHAT,
    STATUSES,
    summarise,
)
from samplers.support.digits import offset_digits
from samplers.variables import Quantity

SHOWN_PROBABILITIES = (0.1, 0.5, 0.9)
_NOTABLE_CAP_SHARE = 0.05


@dataclass(frozen=True)
class Finding:
    """One quantity's diagnostics, and how it compares with the exact answer where that is known."""

    key: str
    quantity: Quantity
    summary: Summary
    exact_quantiles: tuple[float, ...] | None
    agrees: bool
    digits: int

    @property
    def ess(self) -> float:
        return float(min(self.summary.ess_bulk, self.summary.ess_tail))


@dataclass(frozen=True)
class Verdict:
    """`kept` and `updates` are what is left after burn-in, over all chains."""

    findings: tuple[Finding, ...]
    chains: int
    kept: int
    updates: int
    acceptance: dict[str, float]
    capped: dict[str, float]

    @property
    def worst(self) -> Finding:
        return min(self.findings, key=lambda f: (STATUSES.index(f.summary.status), f.ess))

    @property
    def status(self) -> str:
        """The worst finding's status, or "misleading" if only the exact answer shows a fault."""
        status: str = self.worst.summary.status
        fooled = status in ("good", "rough") and not all(f.agrees for f in self.findings)
        return "misleading" if fooled else status

    @property
    def words(self) -> str:
        """Markdown."""
        caps = [
            f" {share:.0%} of the moves of {plain(symbol)} reached the cap on their tries."
            for symbol, share in self.capped.items()
            if share > _NOTABLE_CAP_SHARE
        ]
        return self._judgement() + "".join(caps)

    def _judgement(self) -> str:
        status, worst = self.status, self.worst
        symbol = plain(worst.quantity.symbol)
        if status == "too short":
            return (
                f"**This run is too short to judge.** It needs at least {ENOUGH_DRAWS} iterations "
                f"after burn-in, and has {self.kept // self.chains}."
            )
        if status == "stuck":
            return (
                f"**The chain is stuck.** After burn-in, {symbol} never moved"
                f"{' in at least one chain' if self.chains > 1 else ''}, so its draws say nothing "
                "about the target. Try a smaller proposal scale or another start."
            )
        if status == "misleading":
            wrong = plain(next(f for f in self.findings if not f.agrees).quantity.symbol)
            return (
                f"**The diagnostics are fooled.** R-hat and ESS pass, but the draws of {wrong} do "
                "not match the exact answer. Run several chains from spread-out starts."
            )
        worth = (
            f"{self.kept:,} draws of {symbol} are worth about "
            f"{worst.ess:,.0f} independent ones (ESS)"
        )
        rhat = max(finding.summary.rhat for finding in self.findings)
        who = "chains" if self.chains > 1 else "chain's two halves"
        how = "agree" if rhat <= GOOD_RHAT else "nearly agree" if rhat <= ROUGH_RHAT else "disagree"
        evidence = f"The {worth}, and the {who} {how} (R-hat {rhat_text(rhat)})."
        if status == "good":
            return f"**You can trust this run.** {evidence}"
        if status == "rough":
            aim = f"ESS {GOOD_ESS} and R-hat {GOOD_RHAT}"
            return f"**Good for a rough answer.** {evidence} Run longer to reach {aim}."
        flaw = "it has not converged" if rhat > ROUGH_RHAT else "it has learnt too little"
        return f"**Do not trust this run: {flaw}.** {evidence}"


def rhat_text(rhat: float) -> str:
    return f"{rhat:.3f}" if rhat < 1.1 else rounded(rhat) if rhat < 100 else "over 100"


def judge(run: Run, burn_in: int, keys: Sequence[str], thorough: bool = True) -> Verdict:
    """Unless `thorough`, stop at the first quantity that condemns the run: those cost the most."""
    findings = []
    for key in keys:
        findings.append(_finding(run, burn_in, key))
        if not thorough and findings[-1].summary.status == "unreliable":
            break
    # A count that is drawn exactly and never changes is nearly certain, not stuck.
    exact_only = all(record.update == Exact() for record in run.records)
    telling = [
        finding
        for finding in findings
        if not (exact_only and finding.quantity.support.discrete and finding.summary.sd == 0)
    ]
    kept = (run.iterations - burn_in) * run.chains
    symbols = {record.block.name: run.model.symbol_of(record.block) for record in run.records}
    moves = {name: sum(len(r) for r in run.records if r.block.name == name) for name in run.capped}
    tested = {record.block.name for record in run.records if "accepted" in record}
    return Verdict(
        tuple(telling or findings),
        run.chains,
        kept,
        kept * run.updates_per_iteration,
        {symbols[name]: rate for name, rate in run.acceptance.items() if name in tested},
        {
            symbols[name]: count / moves[name] / run.chains
            for name, count in run.capped.items()
            if count
        },
    )


def _finding(run: Run, burn_in: int, key: str) -> Finding:
    draws = run.values(key)[:, burn_in:]
    quantity, marginal, summary = run.model.quantity(key), run.model.marginal(key), summarise(draws)
    exact, agrees = None, True
    if marginal:
        exact = tuple(marginal.quantile(np.array(SHOWN_PROBABILITIES)).tolist())
        ess = min(summary.ess_bulk, summary.ess_tail)
        # A tiny ESS would excuse any answer, so allow no more error than a rough run has.
        agrees = not ess > 0 or agrees_with(marginal, quantity.support, draws, max(ess, ROUGH_ESS))
    return Finding(key, quantity, summary, exact, agrees, 3 + offset_digits(draws))
