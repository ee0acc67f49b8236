"""airfreq"""
