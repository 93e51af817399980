"""Limit states as pure functions of arrays.

Each comes twice: forward (does this damage fail?) for sampling, and inverted (what is the
critical size?) for quadrature. Neither form calls the other.
"""
