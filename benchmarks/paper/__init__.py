"""The simulations of Kiriliouk, Segers and Tafakori (2018, Extremes 21). Run them by reproduce_paper.py."""
