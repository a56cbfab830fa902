"""The fast exact methods behind `hazards.solve`.

Whole mitigation (Cases 1 and 2) starts in `_whole.py`, and partial mitigation (Case 3) in `_partial.py`.
`paper.py` states the same problems as the paper does.
"""
