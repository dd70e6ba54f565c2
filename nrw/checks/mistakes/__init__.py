"""Does the model fit? If not, which one change makes it fit?"""
