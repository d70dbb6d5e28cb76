"""Prints the steps of a program, in the notation of each family of languages."""
