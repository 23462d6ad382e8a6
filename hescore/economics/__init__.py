"""From score to money: prices, settlement, running costs and wear."""
