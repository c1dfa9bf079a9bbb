"""Deals ordinary caustic scenes from a seed, and judges their renders."""
