"""What the estimators and the models have in common."""
