"""The document and what is shown of it, as immutable values. No Qt."""
