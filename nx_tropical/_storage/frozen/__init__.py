"""The parts of models that only files of formats 1 to 5 hold.

Only `_storage` imports them. They keep those files' estimates, so they never change.
"""
