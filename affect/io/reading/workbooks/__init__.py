"""Workbooks of every format, with each cell as its user sees it."""
