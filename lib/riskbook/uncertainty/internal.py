"""What the panel and the report use of bad years. It may change in any release."""

from riskbook.uncertainty._losses import curve_at, percent, verdicts_at, with_error
from riskbook.uncertainty._posed import Study, pose
from riskbook.uncertainty._simulation import MOST_YEARS
from riskbook.uncertainty._tolerance import TOLERANCE, Tolerance, read_tolerance
from riskbook.uncertainty._what_if import alternatives, explain, frontier, price_of_caution

__all__ = [
    "MOST_YEARS",
    "TOLERANCE",
    "Study",
    "Tolerance",
    "alternatives",
    "curve_at",
    "explain",
    "frontier",
    "percent",
    "pose",
    "price_of_caution",
    "read_tolerance",
    "verdicts_at",
    "with_error",
]
