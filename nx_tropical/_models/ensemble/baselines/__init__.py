"""Plain estimators with few parameters. The stack blends them, and corrects what they leave."""
