"""What does a flat bid gain over not regulating?"""
