"""Linear regressions that test a model's zeros on the data, without taking the model as right."""
