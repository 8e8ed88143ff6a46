"""Sets the tuned constants of the margins and of the record, as tunable.py describes.

Usage: python benchmarks/tune_margins.py [--samples 400] [--write]

The cases are those of periods_study/tuning.py. It takes about five minutes.
"""

import tunable

if __name__ == "__main__":
    tunable.main("periods_study.tuning", 400, __doc__)
