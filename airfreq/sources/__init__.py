"""Readers of official statistics, on one tolerant table reader."""
