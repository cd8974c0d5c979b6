"""From trip history to failed rentals and returns: penalty curves to plan with, and replays to judge a plan."""
