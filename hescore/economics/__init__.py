"""From scores to money: prices, settlement, running costs and battery degradation."""
