"""A share in words, which sentences and table cells must agree on."""

import math


def percent(share: float) -> str:
    """Give a share, rounded down so that 89.97% does not pass for 90%.

    >>> percent(0.89997), percent(0.9), percent(1.0)
    ('89.9%', '90%', '100%')
    """
    return f"{math.floor(share * 1000 + 1e-6) / 10:g}%"
