"""What happens to a trade once it is made: registration, publication, statistics, settlement."""
