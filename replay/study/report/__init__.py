"""`report.html` and `savings.svg`."""

from replay.study.report.page import report_html, savings_svg

__all__ = ["report_html", "savings_svg"]
