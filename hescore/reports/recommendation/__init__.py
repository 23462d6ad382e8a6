"""What should the plant do, and what does that gain in a year?"""
