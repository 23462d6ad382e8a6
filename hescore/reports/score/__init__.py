"""What did the real plant score, why, and what should it bid next?"""
