"""The verdict in plain words, as Markdown. It claims only what was checked."""

from gibbs_lab.running import limits
from gibbs_lab.running.recipe import Recipe
from gibbs_lab.text import joined, plain, rounded
from samplers.diagnostics.summary import ENOUGH_DRAWS, GOOD_ESS, GOOD_RHAT, ROUGH_RHAT
from samplers.diagnostics.verdict import Finding, Verdict

_NOTABLE_CAP_SHARE = 0.05
# A random walk that accepts outside this range has steps of the wrong size.
_SOUND_ACCEPTANCE = (0.12, 0.75)
_FLAWS = {
    "start": "it had not reached the target when its burn-in ended",
    "short": "it is too short",
    "apart": "its chains stay in different places",
    "slow": "it mixes too slowly",
}


def rhat_text(rhat: float) -> str:
    # Three places would round an R-hat that just misses its aim onto the aim.
    places = 4 if any(0 < rhat - aim < 5e-4 for aim in (GOOD_RHAT, ROUGH_RHAT)) else 3
    return f"{rhat:.{places}f}" if rhat < 1.1 else rounded(rhat) if rhat < 100 else "over 100"


def words(verdict: Verdict, recipe: Recipe, has_cure: bool = False) -> str:
    """Beside a cure, a run that mixes far too slowly is not told to run longer."""
    caps = [
        f" {share:.0%} of the moves of {plain(symbol)} reached the cap on their steps or tries."
        for symbol, share in verdict.capped.items()
        if share > _NOTABLE_CAP_SHARE
    ]
    also = f" {_divergences(verdict)}." * (
        verdict.divergences > 0 and verdict.status != "divergent"
    )
    return _judgement(verdict, recipe, has_cure) + also + "".join(caps)


def _divergences(verdict: Verdict) -> str:
    return f"After burn-in, {verdict.divergences:,} of its {verdict.updates:,} moves diverged"


def _symbol(finding: Finding) -> str:
    return plain(finding.quantity.symbol)


def _judgement(verdict: Verdict, recipe: Recipe, has_cure: bool) -> str:
    status = verdict.status
    if status == "too short":
        return (
            f"**The finished run is too short to judge.** It needs at least {ENOUGH_DRAWS} "
            f"iterations after burn-in, and has {verdict.kept // verdict.chains}."
        )
    if status == "stuck":
        where = " in at least one chain" if verdict.chains > 1 else ""
        return (
            f"**The finished run is stuck.** After burn-in, {_symbol(verdict.worst)} never "
            f"moved{where}, so its draws say nothing about the target. "
            + (_tuning(verdict) or "Try another start or another update.")
        )
    if status == "divergent":
        wrongs = joined(
            [_symbol(finding) for finding in verdict.findings if finding.agrees is False]
        )
        return (
            f"**The finished run may be missing part of the target.** {_divergences(verdict)}: see "
            "the triangles. "
            + (f"The draws of {wrongs} do not match the exact answer. " if wrongs else "")
            + "Try a smaller step, unless the paths only ran into an edge of the support."
        )
    if status == "misleading":
        wrong = next(finding for finding in verdict.findings if finding.agrees is False)
        return (
            "**The finished run fools the diagnostics.** R-hat and ESS raise no alarm, but the "
            f"draws of {_symbol(wrong)} do not match the exact answer. "
            + (
                f"All {verdict.chains} chains share the fault: try another sampler."
                if verdict.chains > 1
                else "Run several chains, which start spread out."
            )
        )
    if status == "good":
        return f"**The finished run passes the checks{_match(verdict)}.** {_evidence(verdict)}"
    headline = (
        "The finished run gives only a rough answer"
        if status == "rough"
        else f"Do not trust the finished run: {_FLAWS[verdict.flaw]}"
    )
    is_cured = has_cure and status == "unreliable" and verdict.flaw == "slow"
    advice = _tuning(verdict) if is_cured else _advice(verdict, recipe)
    return f"**{headline}.** {_evidence(verdict)} {advice}".rstrip()


def _match(verdict: Verdict) -> str:
    matched = [f for f in verdict.findings if f.agrees and not f.quantity.compute]
    if len(matched) == verdict.parameters:
        return ", and matches the exact answer"
    names = joined([_symbol(finding) for finding in matched])
    return f", and matches the exact answer for {names}" if matched else ""


def _evidence(verdict: Verdict) -> str:
    worst, rhat = verdict.worst, verdict.worst.summary.rhat
    worth = f"are worth about {worst.ess:,.0f} independent ones (ESS)"
    who = "chains" if verdict.chains > 1 else "chain's two halves"
    how = "agree" if rhat <= GOOD_RHAT else "nearly agree" if rhat <= ROUGH_RHAT else "disagree"
    figures = f"{worth}, and the {who} {how} (R-hat {rhat_text(rhat)})."
    if worst.status != worst.summary.status:
        figures += f" Among {worst.among:,} groups, chance alone explains that."
    if verdict.parameters == 1:
        return f"Its {verdict.kept:,} kept draws of {_symbol(worst)} {figures}"
    which = "weaker parameter" if verdict.parameters == 2 else "weakest parameter"
    return f"The {which} is {_symbol(worst)}: its {verdict.kept:,} kept draws {figures}"


def _tuning(verdict: Verdict) -> str:
    rate, (least, most) = verdict.walk_acceptance, _SOUND_ACCEPTANCE
    if rate is None or least <= rate <= most:
        return ""
    return f"Try a {'smaller' if rate < least else 'larger'} proposal scale."


def _advice(verdict: Verdict, recipe: Recipe) -> str:
    """Nothing that has been done already, and nothing that the app would refuse."""
    if tuning := _tuning(verdict):
        return tuning
    if verdict.flaw == "start":
        return "Lengthen the burn-in, or start nearer."
    if verdict.flaw == "apart":
        return "They may be in separate modes: try longer steps, or another sampler."
    worst = verdict.worst
    missed = {
        f"ESS {GOOD_ESS}": worst.ess < GOOD_ESS,
        f"R-hat {GOOD_RHAT}": worst.summary.rhat > GOOD_RHAT,
    }
    aims = joined([aim for aim, is_missed in missed.items() if is_missed])
    room = limits.most_iterations(recipe) - recipe.burn_in
    growth = room / (recipe.iterations - recipe.burn_in)
    if growth >= max(GOOD_ESS / worst.ess, 1.2):
        return f"Run longer to reach {aims}."
    if (
        recipe.chains < limits.MOST_CHAINS
        and growth * limits.MOST_CHAINS / recipe.chains * worst.ess >= GOOD_ESS
    ):
        return f"Run more chains{', and longer,' if growth >= 1.2 else ''} to reach {aims}."
    return f"It would take a better sampler to reach {aims} here."
