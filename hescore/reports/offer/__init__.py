"""What should the plant offer in each period?"""
