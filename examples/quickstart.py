"""How often two variables are extreme together, on simulated data where the truth is known."""

import betatail as bt

model, p = bt.Logistic(theta=0.6), 1e-4
data = model.sample(5000, rng=1)

both = bt.JointTail(data).probability(p=p)
low, high = both.confidence_interval
truth = 2 * p - 1 + (1 - p) ** model.extremal_coefficient()  # exact for a max-stable law

print("The chance that both pass their 1-in-10,000 levels, from only 5,000 rows")
print(f"  estimate      {both.estimate:.6f}")
print(f"  95% interval  {low:.6f} to {high:.6f}")
print(f"  true value    {truth:.6f}")
