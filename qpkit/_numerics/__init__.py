"""What the methods stand on: checked input, the slack form, the Newton system, and diagnosis."""
