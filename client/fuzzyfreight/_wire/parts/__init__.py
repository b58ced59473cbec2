"""The parts of a solution on the wire, each in pieces small enough for a stock client."""
