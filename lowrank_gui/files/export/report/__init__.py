"""The self-contained HTML report. Its template is resources/report/report.html."""
