"""What a bare clone measures against: the baseline, and synthetic graphs with their right answers."""
