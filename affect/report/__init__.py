"""Results as self-contained HTML pages. Only the full report loads Matplotlib."""

from affect.report.frequencies import write_report

__all__ = ["write_report"]
