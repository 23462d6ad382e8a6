"""Studies of many plants or windows."""
