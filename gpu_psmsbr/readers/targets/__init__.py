"""What each station should end with, where the source does not say it all."""
