"""A model put to work on a record: rebuilt channels, sources, forecasts and broken relations."""
