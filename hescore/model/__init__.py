"""The frozen, validated values with which the rest of the library computes."""
