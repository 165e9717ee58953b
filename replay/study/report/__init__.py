"""`report.html` and `savings.svg`."""

from hubhold.replaying.study.report.page import report_html, savings_svg

__all__ = ["report_html", "savings_svg"]
