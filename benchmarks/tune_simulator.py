"""Sets the tuned constants of the simulator, as tunable.py describes.

Usage: python benchmarks/tune_simulator.py [--samples 6] [--write]

The cases are the laws that shaped it, in simulation_study/consequences.py. It takes about ten minutes.
"""

import tunable

if __name__ == "__main__":
    tunable.main("simulation_study.consequences", 6, __doc__)
