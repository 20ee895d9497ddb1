"""Findings on the orders."""

from lowrank_gui.core.wording.findings import Kind


class ShortRecord(Kind):
    samples: int
    width: int
    lags: int
    code = "short-record"
    topic = "orders"
    text = (
        "With only {samples} samples for {width:count channel}, the orders are capped: the model can look "
        "back {lags:count sample}, and is uncertain."
    )
    advice = "Use a longer record or fewer channels."
    caution = "the record is short"


class OrderCapped(Kind):
    block: str
    wanted: int | tuple[int, ...]
    used: int | tuple[int, ...]
    samples: int
    code = "order-capped"
    topic = "orders"
    text = "{samples:,} samples do not support {what} {wanted}, so it is capped at {used}."
    advice = "Use a longer record or fewer channels."
    caution = "the order is capped"

    @property
    def what(self) -> str:
        return "order" if self.block == "W" else f"{self.block}'s orders"


class OrderTooLow(Kind):
    order: int
    needed: int
    code = "order-too-low"
    topic = "orders"
    text = "The channels obey an exact relation, but order {order} is too low to hold it."
    advice = "Use order {needed} or more."
    caution = "the order is too low"


class DegreesTooLow(Kind):
    needed: tuple[int, ...]
    code = "order-too-low"
    topic = "orders"
    text = "The channels obey an exact relation, but these orders of H are too low to hold it."
    advice = "Use (q, r) = ({needed[0]}, {needed[1]}) or more."
    caution = "the order is too low"


class OrderRaised(Kind):
    order: int
    code = "order-raised"
    topic = "orders"
    level = "info"
    text = "The table is the quick estimate's. Once refined, order {order} has the lower BIC."
