"""What the figures, the panels and the reports use of this model. It may change in any release."""

from riskbook._core.upgrades import Aim
from riskbook.faulttree._engine import compile_tree
from riskbook.faulttree._engine._upgrades._plans import best_plan, frontier_of
from riskbook.faulttree._engine._upgrades._problem import Problem, pose, require_upgrades
from riskbook.faulttree._input import TreeLike, load
from riskbook.faulttree._network_diagram import diagram_of
from riskbook.faulttree._structure import Gate, Structure, chances_of, complement, structure_of
from riskbook.faulttree._tree import checked_tree

__all__ = [
    "Aim",
    "Gate",
    "Problem",
    "Structure",
    "TreeLike",
    "best_plan",
    "chances_of",
    "checked_tree",
    "compile_tree",
    "complement",
    "diagram_of",
    "frontier_of",
    "load",
    "pose",
    "require_upgrades",
    "structure_of",
]
