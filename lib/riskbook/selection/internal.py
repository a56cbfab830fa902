"""What the figures, the panels and the what-if tools use of this model. It may change in any release."""

from riskbook.selection._api import best_plan, textbook_plan
from riskbook.selection._input import OPTIONS, pose

__all__ = ["OPTIONS", "best_plan", "pose", "textbook_plan"]
