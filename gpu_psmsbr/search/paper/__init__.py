"""Feng and Wu's P-SMSBR, as published."""
