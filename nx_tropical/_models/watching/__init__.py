"""What a longer or a shorter watch would have recorded."""
