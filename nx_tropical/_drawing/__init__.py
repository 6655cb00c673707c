"""Pictures in Matplotlib. Each function returns what it drew on, and none calls ``show``."""
