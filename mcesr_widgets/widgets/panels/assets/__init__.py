"""What goes in: assets, constraints and estimates."""
