"""The whole book as one PDF, printed by a browser from the built site."""
