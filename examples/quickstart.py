"""Estimate how strongly two variables are extreme together, on simulated data where the truth is known."""

import betatail as bt

model = bt.Logistic(theta=0.6)
data = model.sample(10_000, rng=1)

result = bt.EmpiricalTail(data, k=200).bootstrap("extremal_coefficient", rng=2)
low, high = result.confidence_interval

print("Extremal coefficient: 1 if the extremes always come together, 2 if they never do")
print(f"  estimate      {result.estimate:.3f}")
print(f"  95% interval  {low:.3f} to {high:.3f}")
print(f"  true value    {model.extremal_coefficient():.3f}")
