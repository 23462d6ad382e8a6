"""How does the plant follow the signal, and how much better could foresight do?"""
