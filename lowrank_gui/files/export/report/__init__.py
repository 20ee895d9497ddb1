"""The self-contained HTML report. Its layout is in the templates under resources/report."""
