"""The document, as immutable values, and the rules that tie its parts. No Qt."""
