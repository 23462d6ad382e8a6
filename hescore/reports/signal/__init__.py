"""What does the signal ask of a plant?"""
