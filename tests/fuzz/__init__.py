"""Damages valid input at random, for longer than the tests do. A target is a parser, its valid inputs and a check."""

from tests.fuzz import answers, files, messages, stored

TARGETS = messages.TARGETS | files.TARGETS | stored.TARGETS | answers.TARGETS
