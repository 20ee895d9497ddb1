"""A result turned into what a view draws. No Qt."""
