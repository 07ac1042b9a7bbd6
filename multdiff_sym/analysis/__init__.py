"""What is built on problems and their solutions."""
