"""Quadrature on random models with narrow, bounded and tabulated distributions.

``python -m validation.any_distribution 3000`` compares that many with an independent integration.
"""
