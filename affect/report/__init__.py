"""Results as self-contained HTML pages. Only a page with a plot loads Matplotlib."""

from affect.report.pages import write_report as write_report
