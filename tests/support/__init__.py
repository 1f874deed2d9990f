"""Oracles and generators that several test modules share."""
