"""The columns that price a plan's missing a supply or a demand."""

PENALTIES = {"supply": ("surplus_cost", "top_up_cost"), "demand": ("shortage_cost", "overstock_cost")}
"""For each unit by which the quantity turns out above the plan, and for each by which it turns out below."""
