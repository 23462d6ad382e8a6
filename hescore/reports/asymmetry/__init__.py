"""How does the bid change when the generator and the load differ in size?"""
