"""Results out: models, tables, the report and the script."""
