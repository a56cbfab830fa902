"""What the searches for upgrades share, in a system of branches and in a fault tree."""

from dataclasses import dataclass

from riskbook._core import outcome, reasons
from riskbook._core.outcome import Found
from riskbook._core.rules import Rules
from riskbook._core.words import listed
from riskbook.errors import InputError
from riskbook.solvers.arrays import Mask
from riskbook.solvers.grid import Grid


@dataclass(frozen=True)
class Aim:
    """What is asked for: the best weighted objective, or else the cheapest way to a `target`."""

    alpha: float = 1
    target: float | None = None

    @property
    def safest(self) -> bool:
        """Whether only risk counts."""
        return self.alpha == 1 and self.target is None


def units_to_spend(rules: Rules, costs: Grid) -> int:
    """Return the whole units of cost that may be spent beyond what is locked in."""
    most, locked = int(costs.units.sum()), int(costs.units[rules.locked_in].sum())
    if rules.budget is None:
        return most - locked
    return max(0, min(most, costs.within(rules.budget)) - locked)


def refuse_not_on_offer(name: str, marked: Mask, rules: Rules, column: str) -> None:
    """Refuse an argument that asks for upgrades which are not on offer. `column` holds their effect."""
    if lacking := rules.named(marked & rules.unpriced):
        raise InputError(
            f"{name}: there is no upgrade for {listed(lacking)}. "
            f"Fill in {column} and upgrade_cost, or leave it out."
        )


def refuse_costly_locks(rules: Rules, deadline: float) -> None:
    """Refuse locks that exceed the budget, since the searches assume that they fit."""
    if rules.locked_in.any() and not rules.allows(rules.locked_in):
        raise reasons.why_infeasible(rules, deadline)


def search_notes(found: Found, rules: Rules, aim: Aim, useful: Mask, loss: float) -> list[str]:
    """As `outcome.search_notes`. Where alpha has weighed a bare probability against money, say so too."""
    notes = outcome.search_notes(found, rules, aim.alpha, aim.target, useful)
    if found.proven and notes and loss == 1:
        notes.append("Risk is here a chance of failure. Set loss to weigh it in the unit of the costs.")
    return notes
