"""One reader for each format. Each gives a ``Table``, which ``assemble`` turns into a recording."""
