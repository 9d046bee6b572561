"""report.html: one file that needs no network, to read on a screen or to print and sign."""

from reports.writers.html.page import write_report as write_report
