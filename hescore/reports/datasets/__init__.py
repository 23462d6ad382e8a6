"""What does a file of prices or availability hold?"""
