from mse.cli import launch

launch()
