"""Every arc's skyline, from scratch."""
