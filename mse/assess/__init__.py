"""Estimators: data in, estimates out. They know nothing of the simulator."""
