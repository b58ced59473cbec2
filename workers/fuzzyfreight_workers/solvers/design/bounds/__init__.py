"""Bounds that HiGHS would be slow to reach. Each holds for the whole problem."""
