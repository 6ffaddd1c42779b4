"""What a person reads, made from the fits and plots."""
