"""How likely are several things to be extreme together?"""
