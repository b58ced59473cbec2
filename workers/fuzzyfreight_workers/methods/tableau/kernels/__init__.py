"""The rules' compiled inner loops."""
