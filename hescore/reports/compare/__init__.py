"""How do several cases, or the values of a setting, compare?"""
