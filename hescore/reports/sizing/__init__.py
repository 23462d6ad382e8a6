"""Which plant is worth building?"""
