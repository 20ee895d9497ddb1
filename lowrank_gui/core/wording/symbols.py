"""How blocks and their factors are written in sentences. Scripts spell two of them with an underscore."""

SUBSCRIPTS = {"W1": "₁", "W2": "₂", "H": "ₕ", "F_u": "ᵤ", "F_plus": "₊", "K": "ₖ"}
"""What the factors G and Q of each block carry."""


def written(name: str) -> str:
    """A block's name, or a title that holds one."""
    return name.replace("F_plus", "F₊").replace("F_u", "Fᵤ")


def factor_name(letter: str, block: str) -> str:
    """G or Q of a block."""
    return letter + (block[1] if block in ("W1", "W2") else SUBSCRIPTS[block])
