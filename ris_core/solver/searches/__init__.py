"""Answers that take many solves of one site."""
