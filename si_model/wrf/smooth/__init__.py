"""`smooth`: copies of a run's ground files, smoothed only where the step cannot hold them."""
