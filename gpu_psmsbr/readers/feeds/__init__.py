"""GBFS feeds, on disk or on the web."""

from gpu_psmsbr.readers.feeds.finding import feed_files, is_feed, is_url, read_local_feed, read_remote_feed, side_files

__all__ = ["feed_files", "is_feed", "is_url", "read_local_feed", "read_remote_feed", "side_files"]
