"""The table that the commands are tried on."""

import pandas as pd

import betatail as bt

NAMES = ["Köln", "淀川", "$x_1$"]
FRAME = pd.DataFrame(bt.Logistic(0.5, 3).sample(600, rng=0), columns=NAMES)
QUICK = ("--k", "40", "--resamples", "99")
ESTIMATE = ("estimate", "data.csv", *QUICK)
