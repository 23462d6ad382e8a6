"""Does the bid hold when the plant runs without a break?"""
