"""How many MW should the plant bid?"""
