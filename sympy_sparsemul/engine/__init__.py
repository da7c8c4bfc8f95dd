"""Planning, multiplying and verifying. The engine knows no host."""
