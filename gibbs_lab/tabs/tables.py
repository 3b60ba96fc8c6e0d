"""Tables of diagnostics, in Markdown, which needs neither pandas nor a grid in the browser."""

from collections.abc import Iterable, Mapping, Sequence

import streamlit as st

from gibbs_lab.teaching.terms import GLOSSARY
from gibbs_lab.teaching.verdict import SHOWN_PROBABILITIES, Finding, Verdict, rhat_text
from gibbs_lab.text import plain, rounded
from samplers.diagnostics.summary import ROUGH_ESS, ROUGH_RHAT


def show_glossary() -> None:
    st.markdown(GLOSSARY)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def _quantiles(values: Iterable[float] | None, digits: int) -> str:
    return "; ".join(rounded(value, digits) for value in values) if values else "–"


def _cells(finding: Finding, updates: int) -> dict[str, str]:
    summary, digits = finding.summary, finding.digits
    judged = summary.status not in ("too short", "stuck")
    error = f" ± {rounded(summary.mcse, 2)}" if judged else ""
    light = not finding.quantity.heavy_tailed
    diagnostics = {
        "R-hat": rhat_text(summary.rhat),
        "Bulk ESS": f"{summary.ess_bulk:,.0f}",
        "Tail ESS": f"{summary.ess_tail:,.0f}",
        "ESS per update": rounded(summary.ess_bulk / updates, 2),
    }
    fooled = not finding.agrees and summary.status in ("good", "rough")
    return {
        "Mean ± MCSE": rounded(summary.mean, digits) + error if light else "–",
        "sd": rounded(summary.sd) if light else "–",
        "10%; 50%; 90%": _quantiles([summary.quantiles[p] for p in SHOWN_PROBABILITIES], digits),
        "Exact": _quantiles(finding.exact_quantiles, digits),
        **{name: text if judged else "–" for name, text in diagnostics.items()},
        "Verdict": "misleading" if fooled else summary.status,
    }


def rates(shares: Mapping[str, float]) -> str:
    return ", ".join(f"{plain(symbol)} {share:.1%}" for symbol, share in shares.items())


def by_quantity(verdict: Verdict) -> str:
    rows = [
        {"Quantity": plain(finding.quantity.symbol), **_cells(finding, verdict.updates)}
        for finding in verdict.findings
    ]
    return table(list(rows[0]), [list(row.values()) for row in rows])


def by_sampler(verdicts: Mapping[str, Verdict], columns: Sequence[str]) -> str:
    """One row for the first quantity of each verdict."""
    rows = []
    for name, verdict in verdicts.items():
        cells = _cells(verdict.findings[0], verdict.updates)
        rows.append([name, rates(verdict.acceptance) or "all", *(cells[c] for c in columns)])
    return table(["Sampler", "Accepted", *columns], rows)


def what_caught_it(verdict: Verdict) -> str:
    """Which checks a faulty run fails."""
    rhat, ess = max(f.summary.rhat for f in verdict.findings), min(f.ess for f in verdict.findings)
    wrong = ", ".join(plain(f.quantity.symbol) for f in verdict.findings if not f.agrees)
    checks = [
        (f"R-hat above {ROUGH_RHAT}", f"at worst {rhat_text(rhat)}", rhat > ROUGH_RHAT),
        (f"ESS below {ROUGH_ESS}", f"at worst {ess:,.0f}", ess < ROUGH_ESS),
        ("The exact answer", f"differs for {wrong}" if wrong else "within the error", bool(wrong)),
    ]
    rows = [
        (check, seen, "**caught it**" if failed else "missed it") for check, seen, failed in checks
    ]
    moral = (
        "The usual diagnostics caught this one."
        if checks[0][2] or checks[1][2]
        else "**No diagnostic caught it.** They tell whether chains have settled, not whether they "
        "have settled on the right target. Test a sampler on a problem whose answer you know."
    )
    return f"{table(['Check', 'The suspect', 'Result'], rows)}\n\n{moral}"
