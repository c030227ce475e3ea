"""What is expected of the assets: estimators, views and several forecasts."""
