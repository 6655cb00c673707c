"""The model behind the one-call form: members, evidence and stacking."""
