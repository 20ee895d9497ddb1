"""The sentences of a panel's rank evidence, and identities written as equations."""

from collections.abc import Sequence

from lowrank_gui.core.wording.numbers import counted, listed

_REST = {
    "white": "The rest is white noise, each channel's own.",
    "coloured": "The rest is coloured noise, each channel's own.",
    "unexplained": "The rest is more than each channel's own noise.",
}


def shared_sources(shared: int, channels: int, shares: dict[int, float], clear: bool, noise: str) -> str:
    """``shares`` is the mean share of a channel's variance that each rank explains."""
    text = (
        f"The {channels:,} channels share {counted(shared, 'source')}, which "
        f"explain{'s' * (shared == 1)} {_percent(shares.get(shared, 0.0))} of their variance. {_REST[noise]}"
    )
    others = [
        f"{rank} would explain {_percent(shares[rank])}"
        for rank in (shared - 1, shared + 1)
        if rank in shares
    ]
    return text if clear else f"{text} There is no sharp gap{': ' * bool(others)}{listed(others)}."


def nothing_shared(channels: int, share: float, full: bool) -> str:
    found = (
        f"No source that the {channels:,} channels share stands above their own noise: the strongest "
        f"explains {_percent(share)} of their variance."
    )
    return (
        f"Full rank. {found}" if full else f"{found} It is fitted alone, as a full-rank model is too large."
    )


def with_identities(rank: int, count: int, exact: int) -> str:
    how = "to round-off" if exact == count else "to within the rounding of the values"
    some = f" ({exact} of them exactly)" if 0 < exact < count else ""
    follow = f"{counted(count, 'channel')} follow{'s' * (count == 1)} from others, {how}{some}."
    return f"{'Exactly' if exact == count else 'Nearly'} rank {rank}: {follow}" if rank else follow


def of_the_others(channels: int, text: str) -> str:
    """The sentence on the independent channels, after that on the identities."""
    if text.startswith(f"The {channels:,} channels"):
        return text.replace("The", "The other", 1)
    if text.startswith("Nearly "):
        return f"The other {channels:,} are also n{text[1:]}"
    return f"The other {channels:,}, by themselves: {text[0].lower()}{text[1:]}"


def identities_in_brief(count: int, example: str, others: int, shared: int | None) -> list[str]:
    many = f"{count:,} channels follow from others, such as"
    follow = many if count > 1 else "One channel follows from others:"
    rest = [f"The other {others:,} share {counted(shared, 'source')}"] if shared and shared < others else []
    return [f"{follow} {example}", *rest]


def sources_in_brief(rank: int, share: float, identities: int) -> list[str]:
    found = f"{counted(rank, 'shared source')} explain{'s' * (rank == 1)} {_percent(share)} of the variance"
    derived = f"{counted(identities, 'channel')} follow{'s' * (identities == 1)} from others"
    return [f"{found}, and the rest is taken as each channel's own noise", *[derived] * bool(identities)]


def equation(name: str, terms: Sequence[tuple[float, str]], digits: int = 4) -> str:
    """Such as “III = II − I”. A term without a name is the offset. A positive term comes first."""
    lead = next((k for k, (weight, term) in enumerate(terms) if weight > 0 and term), 0)
    parts = []
    for weight, term in [*terms[lead : lead + 1], *terms[:lead], *terms[lead + 1 :]]:
        size = f"{abs(weight):.{digits}g}"
        parts.append(
            f"{'−' if weight < 0 else '+'} {term if term and size == '1' else f'{size} {term}'.rstrip()}"
        )
    text = " ".join(parts) or "+ 0"
    return f"{name} = {'−' * (text[0] == '−')}{text[2:]}"


def _percent(share: float) -> str:
    if share > 0.9999:
        return "over 99.99 %"
    return f"{100.0 * share:.{0 if share < 0.98 else 1 if share < 0.998 else 2}f} %"
